package dict

import "sync/atomic"

// A Table is a chained hash table whose entries carry their own keys. The caller
// gives each entry's hash, and a function that says which entry it is looking
// for; that function is asked only about entries with the same hash, and must
// not use the table.
//
// The zero value is an empty table. A Table must not be copied while in use.
type Table[E any] struct {
	main    *buckets[E] // nil until the first insert
	next    *buckets[E] // nil unless rehashing
	walkers *walker[E]  // the safe iterations in progress
	index   uint32      // the rehash index: main's buckets below it have moved
	paused  bool        // resizing is paused
}

// Len returns the number of entries, in O(1).
func (t *Table[E]) Len() int {
	switch {
	case t.main == nil:
		return 0
	case t.next == nil:
		return t.main.used()
	}
	return t.main.used() + t.next.used()
}

// Get returns the entry with this hash that match accepts, or nil, in O(1). It
// changes nothing. The pointer is valid until the next write or Find, and the
// entry may be replaced through it by one with the same hash.
func (t *Table[E]) Get(hash uint32, match func(E) bool) *E {
	for b := t.firstFor(hash); b != nil; b = t.after(b) {
		for s := b.head(hash); s != nil; s = b.follow(s.next) {
			if s.hash == hash && match(s.entry) {
				return &s.entry
			}
		}
	}
	return nil
}

// Prefetch brings the bucket of a hash into the processor's cache, and changes
// nothing. It does not wait for the bucket, as [Table.Get] must before it can
// choose its way, so the cache misses of several calls in a row overlap.
func (t *Table[E]) Prefetch(hash uint32) {
	if b := t.firstFor(hash); b != nil {
		if s := b.at(hash & b.mask); s != nil {
			atomic.LoadUint32(&s.hash) // a plain load would be optimised away
		}
	}
}

// firstFor returns the first table that may hold an entry with this hash.
func (t *Table[E]) firstFor(hash uint32) *buckets[E] {
	if t.next != nil && hash&t.main.mask < t.index {
		return t.next
	}
	return t.main
}

// after returns the table to look in after b, or nil.
func (t *Table[E]) after(b *buckets[E]) *buckets[E] {
	if b == t.main {
		return t.next
	}
	return nil
}

// Find is [Table.Get] after one rehash step, and so counts as a write.
func (t *Table[E]) Find(hash uint32, match func(E) bool) *E {
	t.step()
	return t.Get(hash, match)
}

// Insert adds an entry that the caller knows to be absent, in O(1). It takes one
// rehash step, and may begin to grow the table.
func (t *Table[E]) Insert(hash uint32, e E) {
	t.step()
	t.add(hash, e)
}

func (t *Table[E]) add(hash uint32, e E) {
	t.growIfDue()
	b := t.main
	if t.next != nil {
		b = t.next
	}
	b.push(hash, e)
	t.walkers.shift(b, hash, 0, +1)
}

// Remove removes and returns the entry with this hash that match accepts, in
// O(1). It takes one rehash step, and may begin to shrink the table.
func (t *Table[E]) Remove(hash uint32, match func(E) bool) (e E, ok bool) {
	t.step()
	for b := t.firstFor(hash); b != nil; b = t.after(b) {
		var prev *slot[E]
		depth := 0
		for s := b.head(hash); s != nil; s = b.follow(s.next) {
			if s.hash == hash && match(s.entry) {
				e = s.entry
				b.unlink(prev, s)
				t.walkers.shift(b, hash, depth, -1)
				t.tighten()
				return e, true
			}
			prev = s
			depth++
		}
	}
	return e, false
}

// Clear removes every entry and gives back the table's memory, in O(1).
func (t *Table[E]) Clear() {
	t.main, t.next, t.index = nil, nil, 0
}

// Clone returns a table with the same entries, in the same buckets and order,
// in O(n). Entries are copied by assignment. It changes nothing.
func (t *Table[E]) Clone() *Table[E] {
	return &Table[E]{main: t.main.clone(), next: t.next.clone(), index: t.index, paused: t.paused}
}

// MemoryUsage returns the heap bytes that the table owns, in O(1). It counts
// neither the Table itself nor what the entries point to.
func (t *Table[E]) MemoryUsage() int {
	return t.main.memoryUsage() + t.next.memoryUsage()
}
