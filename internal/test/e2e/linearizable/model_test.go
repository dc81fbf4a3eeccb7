package linearizable

import (
	"fmt"

	"github.com/anishathalye/porcupine"
)

// There are this many counters, and this many lists.
const keys = 3

type kind int

const (
	incr     kind = iota // add 1 to counter a
	mset                 // set counters a and b to n
	mget                 // read every counter
	transfer             // in Atomic: take 1 from counter a, and give it to b
	push                 // add the element at the back of list a
	pop                  // pop the front of list a
	move                 // move the front of list a to the back of b
	rename               // replace list b with list a
	tally                // in Atomic: pop list a, and count that in counter b
	inspect              // in AtomicAll: read everything
	waitPop              // BLPOP on lists a and b
	waitMove             // move, but waiting
	kinds
)

func (k kind) String() string {
	return [...]string{"incr", "mset", "mget", "transfer", "push", "pop", "move", "rename", "tally", "inspect", "waitPop", "waitMove"}[k]
}

type input struct {
	kind     kind
	a, b     int // never the same
	n        int64
	element  string // one byte, which no other push has
	patience int    // how many turns of the scheduler a wait lasts
}

// A state is all the data. A list is a string with a byte for each element.
type state struct {
	counters [keys]int64
	lists    [keys]string
}

type output struct {
	n       int64
	element string
	from    int   // the list that waitPop took it from
	seen    state // as much as the call read
	absent  bool
	gaveUp  bool
}

// A moment is a state, and what the waiters that are being served have done to it.
//
// One write can wake several waiters. As in Redis 7.0, each takes from the key that
// woke it, even if a BLMOVE ahead of it has just filled a key that it named first.
type moment struct {
	state
	justFilled [keys]bool // by a waitMove, with only waiting calls since
}

var model = porcupine.Model{
	Init: func() any { return moment{} },
	Step: func(before, in, out any) (bool, any) {
		m, call, got := before.(moment), in.(input), out.(output)
		switch {
		case got.gaveUp:
			return true, m // so whatever it swallowed will be missed
		case call.kind == waitMove:
			m.justFilled[call.b] = m.justFilled[call.b] || m.lists[call.b] == ""
		case call.kind != waitPop:
			m.justFilled = [keys]bool{}
		case m.justFilled[call.a] && got.from == call.b:
			call.a = call.b
		}
		want := m.apply(call)
		return got == want, m
	},
	DescribeOperation: func(in, out any) string { return fmt.Sprintf("%+v → %+v", in, out) },
}

func (s *state) apply(in input) (out output) {
	switch in.kind {
	case incr:
		s.counters[in.a]++
		out.n = s.counters[in.a]
	case mset:
		s.counters[in.a], s.counters[in.b] = in.n, in.n
	case mget:
		out.seen.counters = s.counters
	case transfer:
		s.counters[in.a]--
		s.counters[in.b]++
		out.n = s.counters[in.a] + s.counters[in.b]
	case push:
		s.lists[in.a] += in.element
		out.n = int64(len(s.lists[in.a]))
	case pop:
		out = s.pop(in.a)
	case move, waitMove:
		out = s.pop(in.a)
		s.lists[in.b] += out.element
	case rename:
		if out.absent = s.lists[in.a] == ""; !out.absent {
			s.lists[in.a], s.lists[in.b] = "", s.lists[in.a]
		}
	case tally:
		if out = s.pop(in.a); !out.absent {
			s.counters[in.b]++
		}
	case inspect:
		out.seen = *s
	case waitPop:
		from := in.a
		if s.lists[from] == "" {
			from = in.b
		}
		out = s.pop(from)
		out.from = from
	}
	return out
}

func (s *state) pop(list int) output {
	elements := s.lists[list]
	if elements == "" {
		return output{absent: true}
	}
	s.lists[list] = elements[1:]
	return output{element: elements[:1]}
}
