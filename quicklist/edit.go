package quicklist

import (
	"fmt"

	"github.com/marrow/marrow/ziplist"
)

func (l *List) mustHold(i, n int) {
	if i < 0 || n < 0 || n > l.length-i {
		panic(fmt.Sprintf("quicklist: index %d and count %d out of range with length %d", i, n, l.length))
	}
}

// Insert adds v before entry i, or at the back if i is Len(), in O(nodes). It
// panics if i is out of range.
func (l *List) Insert(i int, v string) {
	l.mustHold(i, 0)
	if i == l.length {
		l.PushBack(v)
		return
	}
	at, i := l.locate(i)
	switch {
	case l.fits(at, v):
		l.edit(at, func(z *ziplist.List) { z.Insert(i, v) })
	case i == 0 && l.fits(at.Prev(), v):
		l.edit(at.Prev(), func(z *ziplist.List) { z.PushBack(v) })
	case i == 0:
		l.added(l.nodes.InsertBefore(nodeOf(v), at))
	default:
		l.split(at, i)
		center := l.nodes.InsertAfter(nodeOf(v), at)
		l.added(center)
		l.mergeAround(center)
	}
}

// Replace sets entry i to v, in O(nodes). It panics if i is out of range.
func (l *List) Replace(i int, v string) {
	l.mustHold(i, 1)
	at, offset := l.locate(i)
	replaced := false
	l.edit(at, func(z *ziplist.List) {
		p := z.Seek(offset)
		growth := len(v) - len(z.At(p).Bytes())
		if replaced = growth <= 0 || z.Len() == 1 || l.allows(z.Len(), z.Size()+growth); replaced {
			z.ReplaceAt(p, v)
		} else {
			z.DeleteAt(p, 1)
		}
	})
	if !replaced {
		l.Insert(i, v)
	}
}

// Delete removes n entries, starting with entry i, in O(nodes). Whole nodes go
// without being opened. It panics unless all n entries exist.
func (l *List) Delete(i, n int) {
	l.mustHold(i, n)
	if n == 0 {
		return
	}
	at, i := l.locate(i)
	for n > 0 {
		next, here := at.Next(), min(n, at.Value.count-i)
		if here == at.Value.count {
			l.unlink(at)
		} else {
			l.edit(at, func(z *ziplist.List) { z.Delete(i, here) })
		}
		at, i, n = next, 0, n-here
	}
	l.restoreDepth()
}

// Remove deletes entries equal to v, and returns how many: the first count of
// them, the last -count if count is negative, or all if it is 0. It takes
// O(entries searched).
func (l *List) Remove(v string, count int) int {
	nodes, sign := l.nodes.Nodes(), 1
	if count < 0 {
		nodes, sign = l.nodes.NodesBackward(), -1
	}
	if count == 0 {
		count = l.length
	}
	before := l.length
	for at := range nodes {
		if z := at.Value.view(); z.Find(z.Front(), v, 0) == ziplist.None {
			continue
		}
		l.edit(at, func(z *ziplist.List) { count -= sign * z.Remove(v, count) })
		if count == 0 {
			break
		}
	}
	l.restoreDepth()
	return before - l.length
}
