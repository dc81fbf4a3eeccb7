package dict

import "iter"

// Entries iterates over the entries, bucket by bucket, in O(n). It changes
// nothing, and the table must not be written meanwhile.
func (t *Table[E]) Entries() iter.Seq[E] {
	return func(yield func(E) bool) {
		for s := range t.slots() {
			if !yield(s.entry) {
				return
			}
		}
	}
}

func (t *Table[E]) slots() iter.Seq[*slot[E]] {
	return func(yield func(*slot[E]) bool) {
		for b := t.main; b != nil; b = t.after(b) {
			for i := range b.mask + 1 {
				for s := b.head(i); s != nil; s = b.follow(s.next) {
					if !yield(s) {
						return
					}
				}
			}
		}
	}
}

// All iterates over the entries in O(n), and lets the loop's body write:
//
//  1. An entry that is present throughout is yielded exactly once.
//  2. An entry that is removed before it is reached is not yielded.
//  3. An entry that is inserted meanwhile may be yielded or not.
//
// Rehashing waits until the loop ends, so All itself counts as a write.
func (t *Table[E]) All() iter.Seq[E] {
	return func(yield func(E) bool) {
		w := &walker[E]{in: t.main, older: t.walkers}
		t.walkers = w
		defer t.dismiss(w)
		for ; w.in != nil; w.in = t.after(w.in) {
			for w.bucket = 0; w.bucket <= w.in.mask; w.bucket++ {
				w.passed = 0
				for s := w.advance(); s != nil; s = w.advance() {
					if !yield(s.entry) || t.abandoned(w.in) {
						return
					}
				}
			}
		}
	}
}

// abandoned reports whether b has been dropped, by Clear or by Reserve.
func (t *Table[E]) abandoned(b *buckets[E]) bool { return b != t.main && b != t.next }

// A walker is the position of a safe iteration. Writes move entries from slot to
// slot, so it counts its way along a chain instead of holding a pointer.
type walker[E any] struct {
	in     *buckets[E]
	bucket uint32
	passed int // entries of the chain that are behind it
	older  *walker[E]
}

func (w *walker[E]) advance() *slot[E] {
	s := w.in.head(w.bucket)
	for range w.passed {
		s = w.in.follow(s.next)
	}
	w.passed++
	return s
}

// shift tells w and all older walkers that a chain has gained or lost an entry
// at the given depth.
func (w *walker[E]) shift(b *buckets[E], hash uint32, depth, delta int) {
	for ; w != nil; w = w.older {
		if w.in == b && w.bucket == hash&b.mask && depth < w.passed {
			w.passed += delta
		}
	}
}

// dismiss ends a safe iteration. With [iter.Pull] they can end in any order.
func (t *Table[E]) dismiss(w *walker[E]) {
	p := &t.walkers
	for *p != w {
		p = &(*p).older
	}
	*p = w.older
	t.tighten()
}
