package hll

import (
	"fmt"
	"slices"
)

// FromBytes returns a sketch with a copy of b, which may come from Bytes or from
// a GET in Redis. It costs O(Registers), and returns ErrNotSketch or ErrCorrupt
// with the place of the damage. Like Redis, it believes a fresh cached count.
func FromBytes(b []byte) (*Sketch, error) {
	if err := check(b); err != nil {
		return nil, err
	}
	return &Sketch{raw: slices.Clone(b)}, nil
}

// Check verifies the invariants in the package's doc, in O(Registers).
func (s *Sketch) Check() error { return check(s.view()) }

func check(b []byte) error {
	r, err := Wrap(b)
	if err != nil {
		return err
	}
	if !r.Dense() {
		return r.walk(func(position, run) {})
	}
	for register, rank := range r.denseRegisters() {
		if rank > MaxRank {
			start, _ := DenseRange(register)
			return fmt.Errorf("%w: register %d at byte %d holds %d, which no hash gives", ErrCorrupt, register, start, rank)
		}
	}
	return nil
}
