package sds

import (
	"errors"
	"fmt"
)

// Check verifies, in O(1), that the header agrees with the allocation and that
// the NUL is in place. It returns the first fault that it finds.
func (s *String) Check() error {
	h := s.header()
	if c := h.class(); c > class64 || c.headerSize() != len(h) {
		return fmt.Errorf("sds: flags %#02x do not describe a header of %d bytes", h.flags(), len(h))
	}
	length, alloc := h.length(), h.alloc()
	switch {
	case length < 0 || length > alloc:
		return fmt.Errorf("sds: len %d is outside alloc %d", length, alloc)
	case alloc >= len(h.body()):
		return fmt.Errorf("sds: alloc %d and a NUL do not fit in %d bytes", alloc, len(h.body()))
	case h.body()[length] != 0:
		return errors.New("sds: no NUL after the last byte")
	}
	return nil
}
