package dict

import (
	"math/bits"
	"math/rand/v2"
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
	i := below(total, src)
	for range min(n, total) {
		if s := t.occupied(i); s != nil {
			dst = append(dst, s.entry)
		}
		if i++; i == total {
			i = 0
		}
	}
	return dst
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
	return b.size() + b.overflow
}

// occupied returns slot i, counting the buckets first, or nil if it is vacant.
func (b *buckets[E]) occupied(i int) *slot[E] {
	if i < b.size() {
		return b.head(uint32(i))
	}
	if s := b.follow(firstOverflow + link(i-b.size())); s.next != vacant {
		return s
	}
	return nil
}
