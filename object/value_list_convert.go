package object

import (
	"cmp"
	"math"

	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/listpack"
	"github.com/marrow/marrow/quicklist"
)

// When a List changes encoding. It begins as one block, whose form says what it
// grows into:
//
//	formZiplist         ──> linkedlist              Redis 3.0
//	formQuicklistNode   ──> quicklist of ziplists   by default
//	formListpack       <──> quicklist of listpacks  Redis 8
//
// The default's block is already called a quicklist. It is spared the links and
// the header for as long as it is sure to be the only node.

func (l *List) form() form {
	if l.block().Kind() == packed.Ziplist && !l.linked {
		return formQuicklistNode
	}
	return packedForm(&l.block().List)
}

func (l *List) pack() (f form, b []byte, ok bool) {
	if l.large != nil {
		return 0, nil, false
	}
	return l.form(), l.block().Bytes(), true
}

func (l *List) unpack(f form, b []byte) {
	if l.small == nil {
		l.small = new(packedItems)
	}
	l.small.Reset(f.kind(), b)
	l.large, l.linked = nil, f == formZiplist
}

func (l *List) reset(buf []byte) {
	switch limits := l.limits(); {
	case limits.ListLinked:
		l.unpack(formZiplist, buf[:0])
	case limits.Listpacks:
		l.unpack(formListpack, buf[:0])
	default:
		l.unpack(formQuicklistNode, buf[:0])
	}
}

// fill returns the fill of a new quicklist. Redis takes 0 for one entry a node,
// where to a quicklist it means the default.
func (l *Limits) fill() int { return cmp.Or(l.ListMaxZiplistSize, 1) }

// makeRoom converts a block that may not take that many more elements, of that
// many bytes in all.
func (l *List) makeRoom(more, bytes int) {
	if l.small == nil {
		l.reset(nil)
	}
	if l.large != nil || l.blockTakes(more, bytes) {
		return
	}
	if l.linked {
		l.large = linkedItemsOf(l.block().All())
		*l.small = packedItems{}
	} else {
		l.toQuicklist()
	}
}

func (l *List) blockTakes(more, bytes int) bool {
	const (
		mostCounted  = math.MaxUint16 - 1 // a longer ziplist is walked to learn its length
		mostOverhead = 10                 // of a ziplist's entry
	)
	limits, count := l.limits(), l.block().Len()+more
	if l.linked {
		return count <= min(limits.ListMaxZiplistEntries, mostCounted) &&
			bytes <= min(limits.ListMaxZiplistValue, maxPackedBytes-l.block().Size())
	}
	size, entries := quicklist.NodeLimit(limits.fill())
	if l.form() == formQuicklistNode {
		size -= mostOverhead // near the limit, let a quicklist decide
	}
	return count <= entries && bytes <= size-l.block().Size()
}

// expect prepares a listpack for all of one command's values, as Redis 8 does, and
// reports whether the list was one.
func (l *List) expect(values ...string) (wasListpack bool) {
	wasListpack = l.isListpack()
	if l.overrunBy(values...) {
		l.toQuicklist()
	}
	return wasListpack
}

func (l *List) isListpack() bool { return l.large == nil && l.form() == formListpack }

// overrunBy reports whether expect would convert the list. What the values'
// encodings will add is not counted.
func (l *List) overrunBy(values ...string) bool {
	if !l.isListpack() {
		return false
	}
	bytes := 0
	for _, v := range values {
		bytes = min(bytes+min(len(v), MaxLen), MaxLen)
	}
	return !l.blockTakes(len(values), bytes)
}

func (l *List) toQuicklist() {
	l.large = &quickItems{*l.asQuicklist()}
	l.small.List = packed.Wrap(l.block().Kind(), nil)
}

// asQuicklist returns the list's quicklist, or the one that its block would begin.
func (l *List) asQuicklist() *quicklist.List {
	if q, ok := l.large.(*quickItems); ok {
		return &q.List
	}
	limits := l.limits()
	if l.block().Kind() == packed.Listpack {
		q := quicklist.NewOfListpacks(limits.fill(), limits.ListCompressDepth)
		q.AppendListpack(l.block().Listpack())
		return q
	}
	q := quicklist.New(limits.fill(), limits.ListCompressDepth)
	q.AppendZiplist(l.block().Ziplist())
	return q
}

// shrunk follows a write that may have made the list smaller. It converts only at
// half the limit, so that a list which hovers at the limit does not go to and fro.
func (l *List) shrunk() { l.toListpackWithin(2) }

// toListpackWithin converts a quicklist of listpacks back, if it has no more than
// one node, and that is within the limit divided by n.
func (l *List) toListpackWithin(n int) {
	q, ok := l.large.(*quickItems)
	if !ok || q.NodeCount() > 1 || l.block().Kind() != packed.Listpack {
		return
	}
	var node listpack.List
	for b := range q.Listpacks() {
		node = listpack.Wrap(b)
	}
	fill := l.limits().fill()
	size, entries := quicklist.NodeLimit(fill)
	fits := node.Size() <= size/n
	if fill > 0 {
		oversized := node.Len() == 1 && len(node.Front().Bytes()) > size
		fits = node.Len() <= entries/n && !oversized
	}
	if fits {
		block := packed.Wrap(packed.Listpack, node.Bytes())
		l.small.List, l.large = block.Clone(), nil
	}
}

// A listBuilder makes a list out of elements that come all at once, from a sort
// or from a file. Redis 8 makes such a list a quicklist, in which a saved node
// stays a node, and then a listpack if there is only one and that is small enough.
type listBuilder struct {
	list   *List
	node   listpack.List // the saved node that is being read
	number int           // of that node
}

func newListBuilder(o *owner) listBuilder {
	l := newList(o)
	if l.form() == formListpack {
		l.toQuicklist()
	}
	return listBuilder{list: l}
}

// add adds the next element, given the number of the node that it was saved in,
// or 0.
func (b *listBuilder) add(element string, node int) {
	if node == 0 || b.list.form() != formListpack {
		b.list.PushBack(element)
		return
	}
	if node != b.number || len(element) > maxPackedBytes-b.node.Size() {
		b.endNode()
		b.number = node
	}
	b.node.PushBack(element)
}

func (b *listBuilder) endNode() {
	if b.node.Len() > 0 {
		b.list.asQuicklist().AppendListpack(&b.node)
		b.node.Delete(0, b.node.Len())
	}
}

func (b *listBuilder) finish() *List {
	b.endNode()
	b.list.toListpackWithin(1)
	return b.list
}

// newListOf returns a list of the text of each value.
func newListOf[T any](o *owner, values []T, text func(T) string) *List {
	b := newListBuilder(o)
	for _, v := range values {
		b.add(text(v), 0)
	}
	return b.finish()
}
