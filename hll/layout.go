package hll

import "slices"

// A Layout describes a window of a sketch's registers, and the bytes behind it.
type Layout struct {
	_           struct{}
	Dense       bool
	Size        int    // of the whole sketch, in bytes
	Header      []byte // the first HeaderSize bytes
	CachedCount int64
	CacheFresh  bool
	Count       int64 // the estimate
	Used        int   // how many of all the registers are not 0

	From      int     // the first register in the window
	Registers []uint8 // the window's ranks
	Runs      []Run   // if sparse, the runs that reach into the window
	Offset    int     // where Bytes begins in the sketch
	Bytes     []byte  // the bytes that hold the window
}

// A Run is one opcode of a sparse sketch.
type Run struct {
	_      struct{}
	Opcode string // "ZERO", "XZERO" or "VAL"
	Offset int    // of its bytes in the sketch
	Bytes  []byte
	First  int // its first register
	Length int // in registers
	Rank   uint8
}

// Layout describes up to count registers, starting at from. Both are clamped to
// the registers that exist. It costs O(Registers), and shares no memory with the
// sketch.
func (s *Sketch) Layout(from, count int) Layout {
	from = min(max(from, 0), Registers)
	end := from + min(max(count, 0), Registers-from)
	r := s.view()
	l := Layout{Dense: r.Dense(), Size: len(r), Header: slices.Clone(r[:HeaderSize]), Count: s.Count(), From: from}
	l.CachedCount, l.CacheFresh = r.CachedCount()
	for register, rank := range s.All() {
		if rank > 0 {
			l.Used++
		}
		if from <= register && register < end {
			l.Registers = append(l.Registers, rank)
		}
	}
	switch {
	case from == end:
	case r.Dense():
		l.Offset, _ = DenseRange(from)
		_, stop := DenseRange(end - 1)
		l.Bytes = slices.Clone(r[l.Offset:stop])
	default:
		l.Runs = r.describeRuns(from, end)
		l.Offset = l.Runs[0].Offset
		for _, run := range l.Runs {
			l.Bytes = append(l.Bytes, run.Bytes...)
		}
	}
	return l
}

func (r Raw) describeRuns(from, end int) (runs []Run) {
	_ = r.walk(func(at position, run run) {
		if at.register >= end || at.register+run.length <= from {
			return
		}
		opcode := "ZERO"
		if run.rank > 0 {
			opcode = "VAL"
		} else if run.size == 2 {
			opcode = "XZERO"
		}
		runs = append(runs, Run{
			Opcode: opcode, Offset: at.offset, Bytes: slices.Clone(r[at.offset:][:run.size]),
			First: at.register, Length: run.length, Rank: run.rank,
		})
	})
	return runs
}
