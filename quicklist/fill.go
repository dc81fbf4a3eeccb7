package quicklist

import (
	"math"

	"github.com/marrow/marrow/ziplist"
)

// DefaultFill is Redis's default: nodes of up to 8 KiB.
const DefaultFill = -2

const (
	minFill = -5
	maxFill = math.MaxInt16

	// safetyLimit bounds a node that is filled by count, whatever the count.
	safetyLimit = 8 << 10

	// emptyZiplistSize is the header and end mark that merging two nodes saves.
	emptyZiplistSize = 11
)

// Fill returns the list's fill, which is never 0, in O(1).
func (l *List) Fill() int {
	if l.fill == 0 {
		return DefaultFill
	}
	return int(l.fill)
}

// maxSize returns the size past which a node is full.
func (l *List) maxSize() int {
	if fill := l.Fill(); fill < 0 {
		return 2 << 10 << -fill
	}
	return safetyLimit
}

// allows reports whether a node may hold count entries in size bytes.
func (l *List) allows(count, size int) bool {
	return size <= l.maxSize() && (l.fill <= 0 || count <= int(l.fill))
}

// fits reports whether at is a node with room for v.
func (l *List) fits(at *link, v string) bool {
	return at != nil && l.allows(at.Value.count+1, at.Value.size()+estimate(v))
}

// estimate is Redis's guess at the room that v will take. It takes every entry
// for a string and its neighbours for its like, so a node may end up a little
// short of its limit, or over it.
func estimate(v string) int {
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
func (l *List) reserve(z *ziplist.List, v string) {
	if l.nodes.Len() > 1 && z.Size()+estimate(v) > z.MemoryUsage() {
		z.Grow(min(z.Size()+estimate(v), l.maxSize()-z.Size()))
	}
}

// clip gives back what was reserved for a node that will grow no more.
func (l *List) clip(at *link) {
	if at != nil {
		l.edit(at, (*ziplist.List).Clip)
	}
}

// split moves the entries from index i on to a new node after at.
func (l *List) split(at *link, i int) {
	var rest node
	l.edit(at, func(z *ziplist.List) {
		rest.entries = *z.Clone()
		z.Delete(i, z.Len()-i)
	})
	rest.entries.Delete(0, i)
	rest.count = rest.entries.Len()
	l.added(l.nodes.InsertAfter(rest, at))
}

// mergeAround joins the nodes within two steps of center, wherever two
// neighbours fit in one. Without it, insertions would leave ever smaller nodes.
func (l *List) mergeAround(center *link) {
	at, seams := center, 2
	for ; seams < 4 && at.Prev() != nil; seams++ {
		at = at.Prev()
	}
	for ; seams > 0 && at.Next() != nil; seams-- {
		a, b := &at.Value, &at.Next().Value
		if !l.allows(a.count+b.count, a.size()+b.size()-emptyZiplistSize) {
			at = at.Next()
			continue
		}
		l.unlink(at.Next())
		l.edit(at, func(z *ziplist.List) { z.Merge(b.view()) })
	}
	l.restoreDepth()
}
