package listpack

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// ErrCorrupt is wrapped by the errors of [FromBytes] and [List.Check], which go
// on to say what is wrong and at which byte.
var ErrCorrupt = errors.New("listpack: corrupt")

// FromBytes returns a list with a copy of b, in O(len(b)). If b is not a
// listpack it returns [ErrCorrupt].
//
// Redis 8.8 and Valkey 9.1 give an entry of 16383, 2097151 or 268435455 bytes a
// backlen one byte shorter than Redis 7.0 does. Both are read, and the copy has
// Redis 7.0's.
func FromBytes(b []byte) (*List, error) {
	count, err := validate(b)
	if err != nil {
		if wide := widenBacklens(b); wide != nil {
			b = wide
			count, err = validate(b)
		}
	}
	if err != nil {
		return nil, err
	}
	return &List{block: slices.Clone(b), count: count}, nil
}

// Check verifies every invariant, in O(entries), and returns [ErrCorrupt] if
// one is broken.
func (l *List) Check() error {
	count, err := validate(l.Bytes())
	if err == nil && count != l.count {
		return corrupt(countOffset, "there are %d entries, but Len is %d", count, l.count)
	}
	return err
}

func validate(b []byte) (count int, err error) {
	if len(b) < len(emptyBlock) || len(b) > MaxSize {
		return 0, corrupt(0, "no listpack is %d bytes long", len(b))
	}
	if size := binary.LittleEndian.Uint32(b); size != uint32(len(b)) {
		return 0, corrupt(0, "the header says %d bytes, but there are %d", size, len(b))
	}
	end := len(b) - 1
	if b[end] != endMark {
		return 0, corrupt(end, "the end mark is missing")
	}
	for at := headerSize; at < end; count++ {
		size, err := validateEntry(b[at:end], at)
		if err != nil {
			return 0, err
		}
		at += size
	}
	if said := int(binary.LittleEndian.Uint16(b[countOffset:])); said != unknownCount && said != count {
		return 0, corrupt(countOffset, "the header says %d entries, but there are %d", said, count)
	}
	return count, nil
}

// validateEntry returns the size of the entry that b begins with. It believes
// no length until it has seen that b holds that many bytes.
func validateEntry(b []byte, at int) (size int, err error) {
	switch n := encodingSize(b[0]); {
	case n == 0:
		return 0, corrupt(at, "no entry begins with %#02x", b[0])
	case n > len(b):
		return 0, corrupt(at, "the entry's encoding runs past the end")
	}
	encoding, data := measure(b)
	if data < 0 || data > len(b)-encoding {
		return 0, corrupt(at, "the entry's data runs past the end")
	}
	size = encoding + data
	var buf [5]byte
	backlen := appendBacklen(buf[:0], size)
	if !bytes.HasPrefix(b[size:], backlen) {
		return 0, corrupt(at+size, "the backlen does not say %d", size)
	}
	return size + len(backlen), nil
}

func corrupt(at int, format string, args ...any) error {
	return fmt.Errorf("%w at byte %d: %s", ErrCorrupt, at, fmt.Sprintf(format, args...))
}
