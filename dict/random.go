package dict

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Random returns an entry, each as likely as any other, or false if there is
// none. A nil src means the global source. It changes nothing.
//
// It costs O(1), but for a table that is kept oversized by [Table.Reserve] or
// [Table.PauseResize], where it costs O(buckets / entries).
func (t *Table[E]) Random(src rand.Source) (e E, ok bool) {
	if t.Len() == 0 {
		return e, false
	}
	// Picking a bucket and then one of its entries would favour short chains.
	// Every entry has one slot, so draw slots until one is occupied.
	total := t.slotCount()
	for range total {
		if s := t.occupied(below(total, src)); s != nil {
			return s.entry, true
		}
	}
	// By now counting is no dearer than drawing, and is sure to end.
	skip := below(t.Len(), src)
	for e = range t.Entries() {
		if skip--; skip < 0 {
			break
		}
	}
	return e, true
}

// AppendSample appends to dst the entries of n neighbouring slots, from a random
// one on, in O(n). Each entry is as likely as any other to be among them, but
// they are not independent, and there may be none. In return they share a few
// cache lines, where each pick of [Table.Random] misses the cache. A nil src
// means the global source. It changes nothing.
func (t *Table[E]) AppendSample(dst []E, n int, src rand.Source) []E {
	total := t.slotCount()
	if total == 0 {
		return dst
	}
	n = max(min(n, total), 0)
	dst = slices.Grow(dst, n)
	for i := below(total, src); n > 0; {
		run, length := t.run(i)
		length = min(length, n)
		// Whether a slot is vacant is a coin toss, so copy each and count only the
		// others, rather than branch.
		found, spare := 0, dst[len(dst):cap(dst)]
		for _, s := range run[:min(length, len(run))] {
			spare[found] = s.entry
			found += int(min(s.next, 1))
		}
		dst, n, i = dst[:len(dst)+found], n-length, (i+length)%total
	}
	return dst
}

// run returns the slots that lie together in memory from the ith on, and how many
// they stand for: a segment that was never written has none.
func (t *Table[E]) run(i int) (slots []slot[E], n int) {
	b := t.main
	if i += int(t.index); i >= b.slotCount() {
		i, b = i-b.slotCount(), t.next
	}
	segment := b.segmentOf(uint32(i))
	return segment[min(i%segmentLen, len(segment)):], min(segmentLen-i%segmentLen, b.slotCount()-i)
}

// slotCount counts the slots of both tables that may hold an entry.
func (t *Table[E]) slotCount() int { return t.main.slotCount() - int(t.index) + t.next.slotCount() }

// occupied returns the ith of those, or nil if it is vacant.
func (t *Table[E]) occupied(i int) *slot[E] {
	if i += int(t.index); i < t.main.slotCount() {
		return t.main.occupied(i)
	}
	return t.next.occupied(i - t.main.slotCount())
}

// below returns a number in [0, n). Its bias, n / 2⁶⁴, is too small to observe.
func below(n int, src rand.Source) int {
	if src == nil {
		return rand.IntN(n)
	}
	high, _ := bits.Mul64(src.Uint64(), uint64(n))
	return int(high)
}

// slotCount counts the buckets and the overflow slots.
func (b *buckets[E]) slotCount() int {
	if b == nil {
		return 0
	}
	return int(b.taken)
}

// occupied returns slot i, or nil if it is vacant.
func (b *buckets[E]) occupied(i int) *slot[E] {
	if s := b.at(uint32(i)); s != nil && s.next != vacant {
		return s
	}
	return nil
}
