package quicklist

import (
	"cmp"
	"math"

	"github.com/marrow/marrow/internal/packed"
)

// DefaultFill is Redis's default: nodes of up to 8 KiB.
const DefaultFill = -2

const (
	minFill = -5
	maxFill = math.MaxInt16

	// safetyLimit bounds a node that is filled by count, whatever the count.
	safetyLimit = 8 << 10
)

// Fill returns the list's fill, which is never 0, in O(1).
func (l *List) Fill() int {
	if l.fill == 0 {
		return DefaultFill
	}
	return int(l.fill)
}

// NodeLimit returns the most bytes and entries that a node may take under a
// fill, in O(1). An entry that is longer than size has a node to itself.
func NodeLimit(fill int) (size, entries int) {
	if fill > 0 {
		return safetyLimit, min(fill, maxFill)
	}
	return 2 << 10 << -max(cmp.Or(fill, DefaultFill), minFill), math.MaxInt
}

// maxSize returns the size past which a node is full.
func (l *List) maxSize() int {
	size, _ := NodeLimit(int(l.fill))
	return size
}

// allows reports whether a node may hold count entries in size bytes.
func (l *List) allows(count, size int) bool {
	maxSize, maxCount := NodeLimit(int(l.fill))
	return size <= maxSize && count <= maxCount
}

// oversized reports whether v must have a node to itself.
func (l *List) oversized(v string) bool { return len(v) > l.maxSize() }

// fits reports whether at is a node with room for v.
func (l *List) fits(at *link, v string) bool {
	return at != nil && l.allows(at.Value.count+1, at.Value.size()+l.estimate(v))
}

// estimate is Redis's guess at the room that v will take. It takes every entry
// for a string, and in a ziplist its neighbours for its like, so a node may end up
// a little short of its limit, or over it.
func (l *List) estimate(v string) int {
	if l.kind == packed.Listpack {
		return len(v) + 8
	}
	prevlen, encoding := 1, 1
	if len(v) >= 254 {
		prevlen = 5
	}
	if len(v) >= 1<<14 {
		encoding = 5
	} else if len(v) >= 1<<6 {
		encoding = 2
	}
	return prevlen + encoding + len(v)
}

// reserve doubles an end node that has no room for v. A list that has filled one
// node is likely to fill the next, and this gets there in a few moves, not fifty.
// A short list is left to grow by the smallest steps.
func (l *List) reserve(z *packed.List, v string) {
	if l.nodes.Len() > 1 && z.Size()+l.estimate(v) > z.MemoryUsage() {
		z.Grow(min(z.Size()+l.estimate(v), l.maxSize()-z.Size()))
	}
}

// clip gives back what was reserved for a node that will grow no more.
func (l *List) clip(at *link) {
	if at != nil {
		l.edit(at, (*packed.List).Clip)
	}
}

// split moves the entries from index i on to a new node after at.
func (l *List) split(at *link, i int) *link {
	var rest node
	l.edit(at, func(z *packed.List) {
		rest.entries = z.Clone()
		z.Delete(i, z.Len()-i)
	})
	rest.entries.Delete(0, i)
	rest.count = rest.entries.Len()
	l.added(l.nodes.InsertAfter(rest, at))
	return at.Next()
}

// mergeAround joins the nodes within two steps of center, wherever two
// neighbours fit in one. Without it, insertions would leave ever smaller nodes.
func (l *List) mergeAround(center *link) {
	if prev := center.Prev(); prev != nil {
		l.mergeNext(prev.Prev())
	}
	l.mergeNext(center.Next())
	if prev := center.Prev(); l.mergeNext(prev) {
		center = prev
	}
	l.mergeNext(center)
	l.restoreDepth()
}

// mergeNext moves the next node's entries into at, if both exist and they fit,
// and reports whether it did.
func (l *List) mergeNext(at *link) bool {
	if at == nil || at.Next() == nil {
		return false
	}
	a, b := &at.Value, &at.Next().Value
	if !l.allows(a.count+b.count, a.size()+b.size()-l.kind.EmptySize()) {
		return false
	}
	l.unlink(at.Next())
	l.edit(at, func(z *packed.List) { z.Merge(b.view()) })
	return true
}
