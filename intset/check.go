package intset

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrCorrupt is wrapped by every error that FromBytes and Check return.
var ErrCorrupt = errors.New("intset: corrupt")

// FromBytes returns a set made from a copy of b, which is in Redis's format, in
// O(n). If b is damaged, the error wraps [ErrCorrupt] and gives the offset.
func FromBytes(b []byte) (*Set, error) {
	if err := validate(b); err != nil {
		return nil, err
	}
	return &Set{buf: reallocate(b, len(b))}, nil
}

// Check verifies every invariant, in O(n). Its error wraps [ErrCorrupt].
func (s *Set) Check() error { return validate(s.Bytes()) }

func validate(b []byte) error {
	if len(b) < headerSize {
		return corrupt(len(b), "the %d-byte header is cut short", headerSize)
	}
	width, length := binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[lengthOffset:])
	e := encoding(width)
	if e != int16s && e != int32s && e != int64s {
		return corrupt(0, "the encoding is %d, not 2, 4 or 8", width)
	}
	if have := len(b) - headerSize; uint64(length)*uint64(width) != uint64(have) {
		return corrupt(lengthOffset, "%d members of %d bytes are declared, but %d bytes follow", length, width, have)
	}
	for i := 1; i < int(length); i++ {
		if previous, v := e.get(b, i-1), e.get(b, i); v <= previous {
			return corrupt(e.offset(i), "%d follows %d, but members must ascend", v, previous)
		}
	}
	return nil
}

func corrupt(offset int, format string, args ...any) error {
	return fmt.Errorf("%w at byte %d: %s", ErrCorrupt, offset, fmt.Sprintf(format, args...))
}
