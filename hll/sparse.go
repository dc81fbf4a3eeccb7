package hll

import (
	"fmt"
	"slices"
)

const (
	xzeroTag = 0x40
	valTag   = 0x80

	maxZeroLength = 64
	maxValLength  = 4
	maxValRank    = 32
)

// A run is a row of registers that hold the same rank: one sparse opcode.
type run struct {
	rank   uint8
	length int // in registers
	size   int // in bytes
}

// A position is where a run starts.
type position struct{ offset, register int }

var firstRun = position{offset: HeaderSize}

func (p position) after(run run) position {
	return position{p.offset + run.size, p.register + run.length}
}

// shortLengths is the length of each one-byte opcode's run, and 0 for an XZERO.
// ZEROs and VALs follow each other at random, so a walk that looks them up here
// is much quicker than one that branches on them.
var shortLengths = func() (lengths [256]uint8) {
	for op := range maxZeroLength {
		lengths[op] = uint8(op) + 1
	}
	for op := valTag; op < len(lengths); op++ {
		lengths[op] = uint8(op%maxValLength) + 1
	}
	return lengths
}()

// runAt decodes the opcode at an offset. It fails if the bytes end first.
func (r Raw) runAt(offset int) (_ run, ok bool) {
	if offset >= len(r) {
		return run{}, false
	}
	op := r[offset]
	switch {
	case op >= valTag:
		return run{(op-valTag)/maxValLength + 1, int(shortLengths[op]), 1}, true
	case op < xzeroTag:
		return run{0, int(shortLengths[op]), 1}, true
	case offset+1 < len(r):
		return run{0, int(op-xzeroTag)<<8 + int(r[offset+1]) + 1, 2}, true
	}
	return run{}, false
}

// appendRun encodes a run in the fewest bytes, which is none if it is empty.
func appendRun(b []byte, rank uint8, length int) []byte {
	switch n := length - 1; {
	case length == 0:
		return b
	case rank > 0:
		return append(b, valOpcode(rank, length))
	case length <= maxZeroLength:
		return append(b, byte(n))
	default:
		return append(b, xzeroTag|byte(n>>8), byte(n))
	}
}

func valOpcode(rank uint8, length int) byte {
	return valTag + (rank-1)*maxValLength + byte(length-1)
}

// walk visits each run, and fails unless they cover the registers exactly.
func (r Raw) walk(visit func(position, run)) error {
	at := firstRun
	for at.offset < len(r) || at.register < Registers {
		run, ok := r.runAt(at.offset)
		if !ok {
			return r.errCutShort(at)
		}
		if at.register+run.length > Registers {
			return fmt.Errorf("%w: the run at byte %d passes the last register", ErrCorrupt, at.offset)
		}
		visit(at, run)
		at = at.after(run)
	}
	return nil
}

func (r Raw) errCutShort(at position) error {
	return fmt.Errorf("%w: the runs end at byte %d, after %d of %d registers", ErrCorrupt, len(r), at.register, Registers)
}

// seek finds the run that holds a register, looking no earlier than from. It
// also returns the run before, or the same one if it passed none.
func (r Raw) seek(from position, register int) (before, at position, _ run, _ error) {
	before, at = from, from
	for at.offset < len(r) {
		next := run{length: int(shortLengths[r[at.offset]]), size: 1}
		if next.length == 0 {
			var ok bool
			if next, ok = r.runAt(at.offset); !ok {
				break
			}
		}
		if register < at.register+next.length {
			found, _ := r.runAt(at.offset)
			return before, at, found, nil
		}
		before, at = at, at.after(next)
	}
	return before, at, run{}, r.errCutShort(at)
}

// sparseRaise raises a register by cutting its run in up to three:
//
//	0 0 0 0 0 0  →  0 0 | 3 | 0 0 0
//
// The search starts at *from, and leaves there a place from which to look for a
// later register.
func (r Raw) sparseRaise(from *position, register int, rank uint8, sparseLimit int) (_ Raw, raised bool, _ error) {
	if rank > maxValRank {
		return r.promoteAndRaise(register, rank)
	}
	before, at, old, err := r.seek(*from, register)
	if err == nil && before == at && at != firstRun {
		before, at, old, err = r.seek(firstRun, register) // joinRuns needs the run before
	}
	*from = before
	if err != nil || old.rank >= rank {
		return r, false, err
	}

	left := register - at.register
	runs := appendRun(make([]byte, 0, 5), old.rank, left)
	runs = appendRun(runs, rank, 1)
	runs = appendRun(runs, old.rank, old.length-left-1)
	if growth := len(runs) - old.size; growth > 0 && len(r)+growth > sparseLimit {
		return r.promoteAndRaise(register, rank)
	}
	r = slices.Replace(r, at.offset, at.offset+old.size, runs...)
	return r.joinRuns(before.offset), true, nil
}

func (r Raw) promoteAndRaise(register int, rank uint8) (_ Raw, raised bool, _ error) {
	r, err := r.promote()
	return r, err == nil && r.denseRaise(register, rank), err
}

// joinRuns joins neighbouring VALs of equal rank near a change. It takes five
// steps, for the three new runs and one on each side. A more thorough search
// would sometimes save a byte, but the bytes would no longer be Redis's.
func (r Raw) joinRuns(offset int) Raw {
	for range 5 {
		this, _ := r.runAt(offset)
		next, ok := r.runAt(offset + this.size)
		if !ok {
			break
		}
		if length := this.length + next.length; this.rank > 0 && this.rank == next.rank && length <= maxValLength {
			r[offset] = valOpcode(this.rank, length)
			r = slices.Delete(r, offset+1, offset+2)
		} else {
			offset += this.size
		}
	}
	return r
}
