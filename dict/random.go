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
	inMain := t.main.slotCount() - int(t.index)
	total := inMain + t.next.slotCount()
	for range total {
		var s *slot[E]
		if i := below(total, src); i < inMain {
			s = t.main.occupied(int(t.index) + i)
		} else {
			s = t.next.occupied(i - inMain)
		}
		if s != nil {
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
