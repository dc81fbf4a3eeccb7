package object

import (
	"fmt"
	"iter"
	"strings"

	"github.com/marrow/marrow/adlist"
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/quicklist"
	"github.com/marrow/marrow/ziplist"
)

// listItems is what a [List] asks of an encoding. The methods with capitals are
// those of [quicklist.List], and copy the strings that they keep.
type listItems interface {
	Len() int
	Get(i int) (string, bool)
	PushFront(v string)
	PushBack(v string)
	PopFront() (string, bool)
	PopBack() (string, bool)
	Insert(i int, v string)
	Replace(i int, v string)
	Delete(i, n int)
	Remove(v string, count int) int
	MemoryUsage() int
	Check() error

	// walk visits element i and those beyond it, moving away from an end.
	walk(i int, from ListEnd, visit func(listItem) bool)
}

// A listItem is a view of an element, so that a search copies none.
type listItem struct {
	entry  ziplist.Entry
	text   string
	linked bool // it is text, not entry
}

func (item listItem) String() string {
	if item.linked {
		return item.text
	}
	return entryText(item.entry)
}

func (item listItem) equal(v string) bool {
	if item.linked {
		return item.text == v
	}
	return item.entry.Equal(v)
}

type quickItems struct{ quicklist.List }

var quickItemsSize = heapsize.Of[quickItems]()

func (q *quickItems) MemoryUsage() int { return quickItemsSize + q.List.MemoryUsage() }

func (q *quickItems) walk(i int, from ListEnd, visit func(listItem) bool) {
	entries := q.Ascend
	if from == ListRight {
		entries = q.Descend
	}
	entries(i)(func(e ziplist.Entry) bool { return visit(listItem{entry: e}) })
}

type packedItems struct{ packed.List }

func (z *packedItems) PopFront() (string, bool) { return z.pop(z.Front()) }
func (z *packedItems) PopBack() (string, bool)  { return z.pop(z.Back()) }

func (z *packedItems) pop(p packed.Pos) (string, bool) {
	if p == packed.None {
		return "", false
	}
	v := entryText(z.At(p))
	z.DeleteAt(p, 1)
	return v, true
}

func (z *packedItems) walk(i int, from ListEnd, visit func(listItem) bool) {
	step := z.Next
	if from == ListRight {
		step = z.Prev
	}
	for p := z.Seek(i); p != packed.None && visit(listItem{entry: z.At(p)}); {
		p = step(p)
	}
}

type linkedItems struct {
	nodes     adlist.List[string]
	textBytes int // the heap that the nodes' strings take
}

func linkedItemsOf(values iter.Seq[string]) *linkedItems {
	l := new(linkedItems)
	for v := range values {
		l.PushBack(v)
	}
	return l
}

// keep returns the list's own copy of v, and counts it.
func (l *linkedItems) keep(v string) string {
	l.textBytes += heapsize.Bytes(len(v))
	return strings.Clone(v)
}

// drop removes a node, if it is one, and returns its value.
func (l *linkedItems) drop(n *adlist.Node[string]) (string, bool) {
	if n == nil {
		return "", false
	}
	l.nodes.Remove(n)
	l.textBytes -= heapsize.Bytes(len(n.Value))
	return n.Value, true
}

func (l *linkedItems) Len() int                 { return l.nodes.Len() }
func (l *linkedItems) PushFront(v string)       { l.nodes.PushFront(l.keep(v)) }
func (l *linkedItems) PushBack(v string)        { l.nodes.PushBack(l.keep(v)) }
func (l *linkedItems) PopFront() (string, bool) { return l.drop(l.nodes.Front()) }
func (l *linkedItems) PopBack() (string, bool)  { return l.drop(l.nodes.Back()) }

func (l *linkedItems) Get(i int) (string, bool) {
	if n := l.nodes.Index(i); n != nil {
		return n.Value, true
	}
	return "", false
}

func (l *linkedItems) Insert(i int, v string) {
	if i == l.Len() {
		l.PushBack(v)
	} else {
		l.nodes.InsertBefore(l.keep(v), l.nodes.Index(i))
	}
}

func (l *linkedItems) Replace(i int, v string) {
	n := l.nodes.Index(i)
	l.textBytes -= heapsize.Bytes(len(n.Value))
	n.Value = l.keep(v)
}

func (l *linkedItems) Delete(i, n int) {
	for at := l.nodes.Index(i); n > 0; n-- {
		next := at.Next()
		l.drop(at)
		at = next
	}
}

func (l *linkedItems) Remove(v string, count int) (removed int) {
	nodes := l.nodes.Nodes()
	if count < 0 {
		nodes, count = l.nodes.NodesBackward(), -count
	}
	for n := range nodes {
		if n.Value == v {
			l.drop(n)
			if removed++; removed == count {
				break
			}
		}
	}
	return removed
}

func (l *linkedItems) walk(i int, from ListEnd, visit func(listItem) bool) {
	step := (*adlist.Node[string]).Next
	if from == ListRight {
		step = (*adlist.Node[string]).Prev
	}
	for n := l.nodes.Index(i); n != nil && visit(listItem{text: n.Value, linked: true}); {
		n = step(n)
	}
}

var linkedItemsSize = heapsize.Of[linkedItems]()

func (l *linkedItems) MemoryUsage() int { return linkedItemsSize + l.nodes.MemoryUsage() + l.textBytes }

func (l *linkedItems) Check() error {
	if err := l.nodes.Check(); err != nil {
		return err
	}
	textBytes := 0
	for v := range l.nodes.All() {
		textBytes += heapsize.Bytes(len(v))
	}
	if textBytes != l.textBytes {
		return fmt.Errorf("list: it records %d bytes of text, but has %d", l.textBytes, textBytes)
	}
	return nil
}
