package dict

import (
	"math"
	"math/bits"
	"time"
)

const (
	minSize = 4
	maxSize = 1 << 30 // the largest power of two that every int can hold

	sparseRatio = 10 // shrink past this many buckets an entry
	forcedLoad  = 5  // grow past this many entries a bucket, even while paused
	emptyVisits = 10 // empty buckets that one rehash step may visit
)

// sizeFor returns the first table size that is at least n.
func sizeFor(n int) int {
	return 1 << bits.Len(uint(min(max(n, minSize), maxSize)-1))
}

// Reserve sizes an empty table for n entries, so that inserting them causes no
// rehash. Buckets are allocated only as they are used. It does nothing to a
// table that has entries.
func (t *Table[E]) Reserve(n int) {
	if t.Len() == 0 {
		t.main, t.next, t.index = newBuckets[E](sizeFor(n)), nil, 0
	}
}

// PauseResize stops the table from beginning to resize, unless its load passes
// 5. A rehash that has begun goes on. Redis does this while a forked child
// shares its memory. It costs O(1).
func (t *Table[E]) PauseResize() { t.paused = true }

// ResumeResize undoes [Table.PauseResize]. It costs O(1) for each removal made
// during the pause.
func (t *Table[E]) ResumeResize() {
	t.paused = false
	t.tighten()
}

// Rehashing reports whether a resize is in progress, in O(1).
func (t *Table[E]) Rehashing() bool { return t.next != nil }

func (t *Table[E]) growIfDue() {
	if t.main == nil {
		t.main = newBuckets[E](minSize)
	}
	used, size := t.main.used(), t.main.size()
	if t.next != nil || used < size || size == maxSize || t.paused && used/size <= forcedLoad {
		return
	}
	t.next = newBuckets[E](sizeFor(2 * min(used, maxSize/2)))
}

func (t *Table[E]) shrinkIfDue() {
	if t.main == nil || t.next != nil || t.paused {
		return
	}
	if size := t.main.size(); size > minSize && t.main.used() <= (size-1)/sparseRatio {
		t.next = newBuckets[E](sizeFor(t.main.used()))
	}
}

// Sparse reports whether the table is no more than a third full and free to
// resize, in O(1). Removals by themselves wait until it is a tenth full.
func (t *Table[E]) Sparse() bool {
	return t.main != nil && t.next == nil && !t.paused && t.main.size() > minSize && t.main.used() <= t.main.size()/3
}

// Shrink begins a resize if the table is [Table.Sparse], in O(1), and reports
// whether it did.
func (t *Table[E]) Shrink() bool {
	if !t.Sparse() {
		return false
	}
	t.next = newBuckets[E](sizeFor(t.main.used()))
	return true
}

// tighten keeps the number of buckets in proportion to a falling number of entries.
func (t *Table[E]) tighten() {
	t.shrinkIfDue()
	for t.behind() && t.Rehash(1) {
	}
}

// behind reports whether removals have outrun the rehash.
//
// A shrink begins with 10 old and at most 2 new buckets an entry, which is
// within the allowance. From there each removal costs at most 20 more buckets,
// and the rehash is over by the time that the new table is itself due to shrink.
func (t *Table[E]) behind() bool {
	const slack = 128 // small tables follow the plain rule
	if t.next == nil {
		return false
	}
	left := int64(t.main.size()) - int64(t.index)
	return t.Len() == 0 || left+2*int64(t.next.size()) > 2*sparseRatio*int64(t.Len())+slack
}

func (t *Table[E]) step() {
	if t.next != nil {
		t.Rehash(1)
	}
}

// Rehash moves up to n buckets to the new table, visiting at most 10 n empty
// ones, in O(n). On finishing it begins any shrink that is due. It reports
// whether another call would have work to do; inside [Table.All] it has none.
func (t *Table[E]) Rehash(n int) (more bool) {
	if t.next == nil || t.walkers != nil {
		return false
	}
	patience := emptyVisits * min(n, math.MaxInt/emptyVisits)
	for n > 0 && patience > 0 && t.main.used() > 0 {
		if t.moveBucket() {
			n--
		} else {
			patience--
		}
	}
	if t.main.used() == 0 {
		t.main, t.next, t.index = t.next, nil, 0
		t.shrinkIfDue()
	}
	return t.next != nil
}

// RehashFor rehashes, a hundred buckets at a time, until it is done or d has
// passed. It reports what [Table.Rehash] does.
func (t *Table[E]) RehashFor(d time.Duration) (more bool) {
	for start := time.Now(); t.Rehash(100); {
		if time.Since(start) >= d {
			return true
		}
	}
	return false
}

// moveBucket moves the chain at the rehash index, and reports whether there was one.
func (t *Table[E]) moveBucket() (moved bool) {
	old := t.main
	head := old.head(t.index)
	for head != nil && head.next != vacant {
		t.next.push(head.hash, head.entry)
		old.unlink(nil, head)
	}
	t.index++
	if t.index%segmentLen == 0 {
		old.replace(t.index-1, nil) // every bucket of that segment has moved
	}
	return head != nil
}
