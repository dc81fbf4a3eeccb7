package dict

// A link says what follows a slot in its chain: nothing, or the slot with that
// index. The first slots are buckets, to which no link leads, so their indexes are
// free for other meanings.
type link uint32

const (
	vacant link = iota // the slot holds no entry
	end                // the slot is the last of its chain
)

// buckets is one hash table of a fixed size. Its first slots are the buckets, and
// hold the head of each chain. The overflow slots after them hold the rest:
//
//	slot     0     1     2     3   │ 4     5
//	entry    a           d         │ b     c        bucket 0 is a -> b -> c
//	next     4   vacant end vacant │ 5    end       bucket 2 is d
type buckets[E any] struct {
	slots[E]
	mask  uint32 // size - 1
	taken uint32 // the buckets, and the overflow slots that have ever been used
	free  link   // the first vacant overflow slot, or end
	count uint32 // entries
}

func newBuckets[E any](size int) *buckets[E] {
	return &buckets[E]{slots: newSlots[E](size), mask: uint32(size - 1), taken: uint32(size), free: end}
}

func (b *buckets[E]) size() int     { return int(b.mask) + 1 }
func (b *buckets[E]) used() int     { return int(b.count) }
func (b *buckets[E]) overflow() int { return int(b.taken) - b.size() }

// head returns the first slot of the chain for hash, or nil if it is empty. A
// bucket's index is as good as any hash that falls in it.
func (b *buckets[E]) head(hash uint32) *slot[E] {
	if s := b.at(hash & b.mask); s != nil && s.next != vacant {
		return s
	}
	return nil
}

// follow returns the overflow slot that l leads to, or nil at the end of a chain.
func (b *buckets[E]) follow(l link) *slot[E] {
	if l <= end {
		return nil
	}
	return b.at(uint32(l))
}

// push puts an entry at the front of its chain.
func (b *buckets[E]) push(hash uint32, e E) {
	i, next := hash&b.mask, end
	head := b.at(i)
	switch {
	case head == nil:
		head = b.allocate(i, int(b.mask-i)+b.overflowStep())
	case head.next != vacant:
		var second *slot[E]
		next, second = b.takeOverflow()
		head = b.at(i) // it may have moved
		*second = *head
	}
	*head = slot[E]{e, hash, next}
	b.count++
}

// unlink removes the entry in s, which follows prev or, if prev is nil, is a head.
func (b *buckets[E]) unlink(prev, s *slot[E]) {
	switch next := s.next; {
	case prev != nil:
		self := prev.next
		prev.next = next
		b.freeOverflow(self)
	case next != end:
		*s = *b.follow(next)
		b.freeOverflow(next)
	default:
		*s = slot[E]{}
	}
	b.count--
}

func (b *buckets[E]) takeOverflow() (l link, s *slot[E]) {
	if l = b.free; l != end {
		s = b.follow(l)
		b.free = link(s.hash)
		return l, s
	}
	l, s = link(b.taken), b.allocate(b.taken, max(b.overflow()/4, b.overflowStep()))
	b.taken++
	return l, s
}

// overflowStep returns how many overflow slots are worth adding at once. A full table
// needs three for every eight buckets. Adding any copies the segment that they are in,
// so they come in three steps. The smallest tables have none to spare.
func (b *buckets[E]) overflowStep() int {
	if b.size() < 16 {
		return 0
	}
	return b.size() / 8
}

func (b *buckets[E]) freeOverflow(l link) {
	*b.follow(l) = slot[E]{hash: uint32(b.free)}
	b.free = l
}

func (b *buckets[E]) clone() *buckets[E] {
	if b == nil {
		return nil
	}
	c := *b
	c.slots = b.slots.clone()
	return &c
}

func (b *buckets[E]) memoryUsage() int {
	if b == nil {
		return 0
	}
	return bucketsSize + b.slots.memoryUsage()
}
