package dict

import (
	"errors"
	"fmt"
)

// Check verifies every invariant in O(n), given the function that hashes an
// entry, and describes the first that is broken. It changes nothing.
func (t *Table[E]) Check(hash func(E) uint32) error {
	if t.next == nil && t.index != 0 {
		return fmt.Errorf("dict: rehash index %d without a rehash", t.index)
	}
	if t.next != nil && (t.main == nil || t.main.mask == t.next.mask) {
		return errors.New("dict: a rehash without two tables of different sizes")
	}
	for i, b := range [...]*buckets[E]{t.main, t.next} {
		if b == nil {
			continue
		}
		if err := b.check(hash); err != nil {
			return fmt.Errorf("dict: table %d: %w", i, err)
		}
	}
	for i := range t.index {
		if t.main.head(i) != nil {
			return fmt.Errorf("dict: bucket %d is below rehash index %d but not empty", i, t.index)
		}
	}
	return nil
}

func (b *buckets[E]) check(hash func(E) uint32) error {
	if b.size() != sizeFor(b.size()) {
		return fmt.Errorf("%d is not a valid size", b.size())
	}
	entries, chained := 0, 0
	for i := range b.mask + 1 {
		n, err := b.checkChain(i, hash)
		if err != nil {
			return fmt.Errorf("bucket %d: %w", i, err)
		}
		entries += n
		chained += max(n-1, 0)
	}
	if entries != b.used() {
		return fmt.Errorf("%d entries, but %d recorded", entries, b.used())
	}
	if err := b.checkFreeList(b.overflow() - chained); err != nil {
		return err
	}
	return b.many.check()
}

func (s *segments[E]) check() error {
	if s == nil {
		return nil
	}
	bytes := 0
	for _, segment := range s.list {
		bytes += heapOf(segment)
	}
	if bytes != s.bytes {
		return fmt.Errorf("%d bytes, but %d recorded", bytes, s.bytes)
	}
	return nil
}

func (b *buckets[E]) checkChain(bucket uint32, hash func(E) uint32) (length int, err error) {
	for s := b.head(bucket); s != nil; s = b.follow(s.next) {
		length++
		switch {
		case length > b.overflow()+1:
			return 0, errors.New("the chain is a loop")
		case s.next != end && !b.leadsToSlot(s.next):
			return 0, fmt.Errorf("link %d leads nowhere", s.next)
		case s.hash != hash(s.entry):
			return 0, fmt.Errorf("an entry hashes to %#x, but %#x is recorded", hash(s.entry), s.hash)
		case s.hash&b.mask != bucket:
			return 0, fmt.Errorf("hash %#x belongs in bucket %d", s.hash, s.hash&b.mask)
		}
	}
	return length, nil
}

func (b *buckets[E]) checkFreeList(want int) error {
	l := b.free
	for ; want > 0 && b.leadsToSlot(l) && b.follow(l).next == vacant; want-- {
		l = link(b.follow(l).hash)
	}
	if want != 0 || l != end {
		return errors.New("the free list is not the overflow slots that no chain uses")
	}
	return nil
}

func (b *buckets[E]) leadsToSlot(l link) bool { return b.mask < uint32(l) && uint32(l) < b.taken }
