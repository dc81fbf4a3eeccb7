package draw

import (
	"bytes"
	"slices"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
)

// compare marks the bytes of f that differ from old, or that old lacks.
func (f *field) compare(old []byte) {
	f.changed = make([]bool, len(f.bytes))
	for i, b := range f.bytes {
		f.changed[i] = i >= len(old) || old[i] != b
	}
}

// compare marks the bytes of r that differ from the same field of old.
func (r record) compare(old record) {
	for i := range r.fields {
		var was []byte
		if i < len(old.fields) {
			was = old.fields[i].bytes
		}
		r.fields[i].compare(was)
	}
}

// A window is some of a sequence's entries, and how many lie on either side.
type window struct {
	entries       []record
	before, after int
}

// compare marks what a write did to the entries. An insertion moves every byte
// after it, so to compare by offset would mark them all and show nothing.
// Instead each entry is compared with the one that it used to be.
func (w window) compare(old window) {
	origins := align(len(w.entries), len(old.entries), func(i, j int) int {
		return w.entries[i].likeness(old.entries[j])
	})
	// Where the old window was cut, an entry at that edge may only have slid
	// into view. How many did so is bounded by the change in length.
	growth := w.len() - old.len()
	first, last := 0, len(origins)
	for old.before > 0 && first < min(growth, last) && origins[first] < 0 && origins[last-1] >= 0 {
		first++
	}
	for old.after > 0 && last > max(first, len(origins)+growth) && origins[last-1] < 0 {
		last--
	}
	for i := first; i < last; i++ {
		var origin record
		if origins[i] >= 0 {
			origin = old.entries[origins[i]]
		}
		w.entries[i].compare(origin)
	}
}

func (w window) len() int { return w.before + len(w.entries) + w.after }

func (w window) strip(noun lang.Noun) strip {
	return slices.Concat(gap(w.before, noun), w.entries, gap(w.after, noun))
}

const identical = 3

// likeness is 0 for records that hold different values, and highest for those
// whose bytes are the same too.
func (r record) likeness(old record) int {
	switch {
	case r.value != old.value:
		return 0
	case slices.EqualFunc(r.fields, old.fields, func(a, b field) bool { return bytes.Equal(a.bytes, b.bytes) }):
		return identical
	}
	return 2
}

// align pairs n new things with m old ones, keeping their order, so that the
// pairs' likeness adds up to the most: a weighted longest common subsequence.
// It returns the old index for each new one, or -1. It takes O(n·m).
func align(n, m int, likeness func(i, j int) int) []int {
	best := make([][]int, n+1) // best[i][j] is the most for new[i:] and old[j:]
	best[n] = make([]int, m+1)
	for i := n - 1; i >= 0; i-- {
		best[i] = make([]int, m+1)
		for j := m - 1; j >= 0; j-- {
			best[i][j] = max(best[i+1][j], best[i][j+1], likeness(i, j)+best[i+1][j+1])
		}
	}
	origins := slices.Repeat([]int{-1}, n)
	for i, j := 0, 0; i < n && j < m; {
		switch like := likeness(i, j); {
		case like > 0 && best[i][j] == like+best[i+1][j+1]:
			origins[i] = j
			i, j = i+1, j+1
		case best[i][j] == best[i+1][j]:
			i++
		default:
			j++
		}
	}
	return origins
}
