package hll

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	// HeaderSize is the number of bytes before the registers.
	HeaderSize = 16

	// DefaultSparseLimit is Redis's default for hll-sparse-max-bytes.
	DefaultSparseLimit = 3000

	magic      = "HYLL"
	encodingAt = 4
	countAt    = 8
	staleBit   = 0x80 // of the header's last byte

	denseEncoding  = 0
	sparseEncoding = 1

	// empty is a sparse sketch whose one run is 16,384 zeros.
	empty = magic + "\x01\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00" + "\x7f\xff"
)

var (
	// ErrNotSketch means that bytes lack a sketch's header, or that a dense
	// sketch has the wrong length.
	ErrNotSketch = errors.New("not a HyperLogLog")

	// ErrCorrupt means that the header is sound but the registers are not.
	ErrCorrupt = errors.New("corrupt HyperLogLog")
)

// Raw is a sketch in bytes that belong to the caller. Get one from [Wrap] or
// [NewRaw]. Only the header is known to be sound; each method checks as much of
// the rest as it has to read, as Redis does.
//
// A dense Raw is always changed in place. A sparse one changes length, so the
// methods that write return the new slice, as append does.
type Raw []byte

// NewRaw returns an empty sketch, in O(1).
func NewRaw() Raw { return Raw(empty) }

// Wrap checks the header of b, in O(1), and returns b itself. Its error is
// ErrNotSketch.
func Wrap(b []byte) (Raw, error) {
	switch {
	case len(b) < HeaderSize:
		return nil, fmt.Errorf("%w: %d bytes are too few for the header", ErrNotSketch, len(b))
	case string(b[:len(magic)]) != magic:
		return nil, fmt.Errorf("%w: byte 0 does not begin %q", ErrNotSketch, magic)
	case b[encodingAt] > sparseEncoding:
		return nil, fmt.Errorf("%w: unknown encoding %d at byte %d", ErrNotSketch, b[encodingAt], encodingAt)
	case b[encodingAt] == denseEncoding && len(b) != denseSize:
		return nil, fmt.Errorf("%w: the dense encoding takes %d bytes, not %d", ErrNotSketch, denseSize, len(b))
	}
	return b, nil
}

// Dense reports, in O(1), whether the sketch has the dense encoding.
func (r Raw) Dense() bool { return r[encodingAt] == denseEncoding }

// Rank returns what a register holds, in O(1) if dense and O(len(r)) if sparse.
// Its error is ErrCorrupt. It panics if register is out of range.
func (r Raw) Rank(register int) (uint8, error) {
	if uint(register) >= Registers {
		panic(fmt.Sprintf("hll: register %d is out of range", register))
	}
	if r.Dense() {
		_, group, shift := r.denseGroup(register)
		return uint8(group >> shift & registerMask), nil
	}
	_, _, run, err := r.seek(firstRun, register)
	return run.rank, err
}

// Raise lifts a register to rank, both as [Locate] gives them, and reports
// whether it was lower. A sparse sketch is promoted rather than grow past
// sparseLimit bytes. It costs O(1) if dense and O(len(r)) if sparse. On
// ErrCorrupt nothing has changed. It panics if register or rank is out of range.
func (r Raw) Raise(register int, rank uint8, sparseLimit int) (_ Raw, raised bool, err error) {
	if uint(register) >= Registers || rank > MaxRank {
		panic(fmt.Sprintf("hll: register %d or rank %d is out of range", register, rank))
	}
	if r.Dense() {
		raised = r.denseRaise(register, rank)
	} else {
		from := firstRun
		r, raised, err = r.sparseRaise(&from, register, rank, sparseLimit)
	}
	if raised {
		r.ForgetCount()
	}
	return r, raised, err
}

// Count returns the cached count if it is fresh, and otherwise estimates it in
// O(len(r)). Its error is ErrCorrupt.
func (r Raw) Count() (int64, error) {
	if count, fresh := r.CachedCount(); fresh {
		return count, nil
	}
	var h histogram
	if r.Dense() {
		for _, rank := range r.denseRegisters() {
			h[rank]++
		}
	} else if err := r.walk(func(_ position, run run) { h[run.rank] += run.length }); err != nil {
		return 0, err
	}
	return h.estimate(), nil
}

// CachedCount returns the count in the header and whether it is fresh, in O(1).
func (r Raw) CachedCount() (count int64, fresh bool) {
	stored := binary.LittleEndian.Uint64(r[countAt:])
	return int64(stored << 1 >> 1), r[HeaderSize-1]&staleBit == 0
}

// CacheCount stores what Count returned in the header, in O(1).
func (r Raw) CacheCount(count int64) { binary.LittleEndian.PutUint64(r[countAt:], uint64(count)) }

// ForgetCount marks the cached count stale, in O(1).
func (r Raw) ForgetCount() { r[HeaderSize-1] |= staleBit }
