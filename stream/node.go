package stream

import (
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/listpack"
)

// A node is a run of a stream's entries in one listpack, in the format that the
// package doc shows.
type node struct {
	id   ID // of the first entry added; the entries store differences from it
	pack listpack.List
}

// The flags of an entry.
const (
	flagDeleted    = 1
	flagSameFields = 2
)

// newNode returns a node with no entries, whose master entry has the names
// in fields.
func newNode(id ID, fields []string, capacity int) *node {
	n := &node{id: id}
	n.pack.Grow(capacity)
	n.pack.PushBackInt(0)
	n.pack.PushBackInt(0)
	n.pack.PushBackInt(int64(len(fields) / 2))
	for i := 0; i < len(fields); i += 2 {
		n.pack.PushBack(fields[i])
	}
	n.pack.PushBackInt(0)
	return n
}

// intAt reads an item that the format says is an integer.
func intAt(c listpack.Cursor) int64 {
	n, _ := c.Int()
	return n
}

func (n *node) live() int { return int(intAt(n.pack.Front())) }

func (n *node) deleted() int { return int(intAt(n.pack.Front().Next())) }

// masterNames returns the first of the master entry's names, and their number.
func (n *node) masterNames() (first listpack.Cursor, count int) {
	c := n.pack.Front().Next().Next()
	return c.Next(), int(intAt(c))
}

func (n *node) memoryUsage() int { return nodeSize + n.pack.MemoryUsage() }

var nodeSize = heapsize.Of[node]()

func (n *node) clone() *node { return &node{id: n.id, pack: *n.pack.Clone()} }

func (n *node) hasMasterNames(fields []string) bool {
	name, count := n.masterNames()
	if count != len(fields)/2 {
		return false
	}
	for i := 0; i < len(fields); i, name = i+2, name.Next() {
		if !name.Equal(fields[i]) {
			return false
		}
	}
	return true
}

func (n *node) push(id ID, fields []string) {
	p, before := &n.pack, n.pack.Len()
	if n.hasMasterNames(fields) {
		n.pushHeader(flagSameFields, id)
		for i := 1; i < len(fields); i += 2 {
			p.PushBack(fields[i])
		}
	} else {
		n.pushHeader(0, id)
		p.PushBackInt(int64(len(fields) / 2))
		for _, text := range fields {
			p.PushBack(text)
		}
	}
	p.PushBackInt(int64(p.Len() - before))
	p.Front().SetInt(int64(n.live() + 1))
}

// pushHeader begins an entry. A difference may be negative, or too great for an
// int64; either way it wraps, and wraps back when it is read.
func (n *node) pushHeader(flags int64, id ID) {
	n.pack.PushBackInt(flags)
	n.pack.PushBackInt(int64(id.Ms - n.id.Ms))
	n.pack.PushBackInt(int64(id.Seq - n.id.Seq))
}

// A verdict is what [node.bury] is to do with a live entry.
type verdict uint8

const (
	remove verdict = iota
	spare
	stop // spare it, and all that follow
)

// bury turns into tombstones the live entries that judge removes, and returns how
// many.
func (n *node) bury(judge func(ID) verdict) int {
	buried := 0
	for e := range n.forward {
		if e.isDeleted() {
			continue
		}
		v := judge(e.id)
		if v == stop {
			break
		}
		if v == remove {
			e.start.SetInt(e.flags | flagDeleted) // the same size, so the walk can go on
			buried++
		}
	}
	n.pack.Front().SetInt(int64(n.live() - buried))
	n.pack.Front().Next().SetInt(int64(n.deleted() + buried))
	return buried
}

// A place is where one entry lies in a node. It is valid until the node is next
// written.
type place struct {
	node  *node
	id    ID
	flags int64
	start listpack.Cursor // on flags
	body  listpack.Cursor // on the first name or value
	items int             // names and values in the body
}

func (n *node) entryAt(start listpack.Cursor, masterCount int) place {
	ms := start.Next()
	seq := ms.Next()
	e := place{
		node:  n,
		id:    ID{n.id.Ms + uint64(intAt(ms)), n.id.Seq + uint64(intAt(seq))},
		flags: intAt(start),
		start: start,
		body:  seq.Next(),
		items: masterCount,
	}
	if !e.hasMasterNames() {
		e.body, e.items = e.body.Next(), 2*int(intAt(e.body))
	}
	return e
}

// forward yields the node's entries, tombstones too, from first to last.
func (n *node) forward(yield func(place) bool) {
	names, count := n.masterNames()
	for c := names.Skip(count + 1); c.Valid(); {
		e := n.entryAt(c, count)
		if !yield(e) {
			return
		}
		c = e.body.Skip(e.items + 1)
	}
}

// backward is forward in reverse.
func (n *node) backward(yield func(place) bool) {
	_, count := n.masterNames()
	for length := n.pack.Back(); intAt(length) != 0; {
		e := n.entryAt(length.Skip(-int(intAt(length))), count)
		if !yield(e) {
			return
		}
		length = e.start.Prev()
	}
}

// lastID returns the ID of the last entry, even if that is a tombstone.
func (n *node) lastID() ID {
	for e := range n.backward {
		return e.id
	}
	return n.id
}

func (e place) isDeleted() bool { return e.flags&flagDeleted != 0 }

func (e place) hasMasterNames() bool { return e.flags&flagSameFields != 0 }

// entry copies the entry out of its node.
func (e place) entry() Entry {
	var name listpack.Cursor
	size := e.items
	if e.hasMasterNames() {
		name, _ = e.node.masterNames()
		size *= 2
	}
	fields := make([]string, 0, size)
	for c := e.body; len(fields) < size; c = c.Next() {
		if name.Valid() {
			fields = append(fields, name.String())
			name = name.Next()
		}
		fields = append(fields, c.String())
	}
	return Entry{ID: e.id, Fields: fields}
}
