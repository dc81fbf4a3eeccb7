package dict

import (
	"slices"

	"github.com/marrow/marrow/internal/base/heapsize"
)

const (
	// The bucket array is cut into segments, each allocated when first written,
	// so that beginning a resize takes no time to speak of.
	segmentLen = 4096

	// A page is one slot short of a power of two. That leaves room for the
	// allocator's header, which would otherwise push it into the next size class.
	pageLen = 255
)

// A link says what follows a slot in its chain.
type link uint32

const (
	vacant        link = iota // the slot holds no entry
	end                       // the slot is the last of its chain
	firstOverflow             // firstOverflow + i: overflow slot i follows
)

// A slot holds one entry. Keeping the hash spares a look at the key, and so a
// cache miss, both when a chain is searched and when it is rehashed.
type slot[E any] struct {
	entry E
	hash  uint32 // in a vacant overflow slot, the link to the next vacant one
	next  link
}

// buckets is one hash table of a fixed size. Each has its own overflow pages,
// so finishing a resize gives back everything that the old size needed.
type buckets[E any] struct {
	segments [][]slot[E] // the head of every chain
	mask     uint32      // size - 1
	free     link        // the first vacant overflow slot, or end
	pages    [][]slot[E] // the rest of every chain
	overflow int         // slots ever taken from pages
	used     int         // entries
	bytes    int         // heap taken by this struct and all that it points to
}

func newBuckets[E any](size int) *buckets[E] {
	b := &buckets[E]{
		segments: make([][]slot[E], (size+segmentLen-1)/segmentLen),
		mask:     uint32(size - 1),
		free:     end,
	}
	b.bytes = b.indexBytes()
	return b
}

// indexBytes returns the heap taken by all but the slots.
func (b *buckets[E]) indexBytes() int {
	return heapsize.Of[buckets[E]]() + heapsize.Array[[]slot[E]](cap(b.segments)) + heapsize.Array[[]slot[E]](cap(b.pages))
}

func (b *buckets[E]) size() int { return int(b.mask) + 1 }

// head returns the first slot of the chain for hash, or nil if it is empty. A
// bucket's index is as good as any hash that falls in it.
func (b *buckets[E]) head(hash uint32) *slot[E] {
	i := hash & b.mask
	segment := b.segments[i/segmentLen]
	if segment == nil || segment[i%segmentLen].next == vacant {
		return nil
	}
	return &segment[i%segmentLen]
}

// follow returns the overflow slot that l leads to, or nil at the end of a chain.
func (b *buckets[E]) follow(l link) *slot[E] {
	if l < firstOverflow {
		return nil
	}
	l -= firstOverflow
	return &b.pages[l/pageLen][l%pageLen]
}

// push puts an entry at the front of its chain.
func (b *buckets[E]) push(hash uint32, e E) {
	i := hash & b.mask
	segment := &b.segments[i/segmentLen]
	if *segment == nil {
		b.reallocate(segment, min(b.size(), segmentLen))
	}
	head, next := &(*segment)[i%segmentLen], end
	if head.next != vacant {
		next = b.takeOverflow()
		*b.follow(next) = *head
	}
	*head = slot[E]{e, hash, next}
	b.used++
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
	b.used--
}

func (b *buckets[E]) takeOverflow() link {
	if l := b.free; l != end {
		b.free = link(b.follow(l).hash)
		return l
	}
	page, offset := b.overflow/pageLen, b.overflow%pageLen
	if page == len(b.pages) {
		b.bytes -= b.indexBytes()
		b.pages = append(b.pages, nil)
		b.bytes += b.indexBytes()
	}
	if offset == len(b.pages[page]) {
		n := pageLen
		if page == 0 {
			n = 2*offset + 1 // 1, 3, 7, ... pageLen: a small table stays small
		}
		b.reallocate(&b.pages[page], n)
	}
	b.overflow++
	return firstOverflow + link(b.overflow-1)
}

func (b *buckets[E]) freeOverflow(l link) {
	*b.follow(l) = slot[E]{hash: uint32(b.free)}
	b.free = l
}

// reallocate gives a segment or a page room for exactly n slots.
func (b *buckets[E]) reallocate(slots *[]slot[E], n int) {
	old := *slots
	b.bytes += heapsize.Array[slot[E]](n) - heapsize.Array[slot[E]](len(old))
	*slots = nil
	if n > 0 {
		*slots = make([]slot[E], n)
		copy(*slots, old)
	}
}

func (b *buckets[E]) clone() *buckets[E] {
	if b == nil {
		return nil
	}
	c := *b
	c.segments, c.pages = cloneEach(b.segments), cloneEach(b.pages)
	c.bytes += c.indexBytes() - b.indexBytes()
	return &c
}

func cloneEach[T any](all [][]T) [][]T {
	all = slices.Clone(all)
	for i := range all {
		all[i] = slices.Clone(all[i])
	}
	return all
}

func (b *buckets[E]) memoryUsage() int {
	if b == nil {
		return 0
	}
	return b.bytes
}
