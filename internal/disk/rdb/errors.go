package rdb

import (
	"errors"
	"fmt"
)

var (
	// ErrCorrupt means that the bytes do not follow the format.
	ErrCorrupt = errors.New("corrupt RDB data")
	// ErrUnsupported means that the bytes use a version or a feature that is not read.
	ErrUnsupported = errors.New("unsupported RDB feature")
	// ErrAppendOnly means that the bytes are an append-only file, in which commands
	// follow the keys or stand in their place. It wraps ErrUnsupported.
	ErrAppendOnly = fmt.Errorf("%w: it is an append-only file", ErrUnsupported)
)

// An Error says where reading stopped.
type Error struct {
	Offset int64
	Key    []byte // nil between keys
	Cause  error
}

func (e *Error) Error() string {
	const longestKey = 200
	switch {
	case e.Key == nil:
		return fmt.Sprintf("offset %d: %v", e.Offset, e.Cause)
	case len(e.Key) > longestKey:
		return fmt.Sprintf("key %q..., offset %d: %v", e.Key[:longestKey], e.Offset, e.Cause)
	}
	return fmt.Sprintf("key %q, offset %d: %v", e.Key, e.Offset, e.Cause)
}

func (e *Error) Unwrap() error { return e.Cause }

// Corrupt returns an ErrCorrupt that gives a reason.
func Corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}
