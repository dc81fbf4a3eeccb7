package object

import (
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/listpack"
)

// A streamNode is a run of a stream's entries in one listpack. It begins with a
// master entry, which holds the field names of the first entry added:
//
//	live  deleted  n  name 1 ... name n  0
//
// Most entries of a stream have the same fields, and then store only values.
// Others spell their names out:
//
//	flags  ms  seq  value 1 ... value n                     length
//	flags  ms  seq  n  name 1  value 1 ... name n  value n  length
//
// ms and seq are differences from the node's ID, so they mostly take a byte
// each. length counts the listpack items before it in the entry, which lets a
// reader step back to flags; the master entry's 0 stops that reader.
//
// Deleting an entry only sets a flag, leaving a tombstone. The bytes are freed
// with the node.
type streamNode struct {
	id   StreamID
	pack listpack.List
}

// The flags of an entry.
const (
	streamEntryDeleted    = 1
	streamEntrySameFields = 2
)

// newStreamNode returns a node with no entries, whose master entry has the names
// in fields.
func newStreamNode(id StreamID, fields []string, capacity int) *streamNode {
	n := &streamNode{id: id}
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

// streamInt reads an item that the format says is an integer.
func streamInt(c listpack.Cursor) int64 {
	n, _ := c.Int()
	return n
}

func (n *streamNode) live() int { return int(streamInt(n.pack.Front())) }

func (n *streamNode) deleted() int { return int(streamInt(n.pack.Front().Next())) }

// masterNames returns the first of the master entry's names, and their number.
func (n *streamNode) masterNames() (first listpack.Cursor, count int) {
	c := n.pack.Front().Next().Next()
	return c.Next(), int(streamInt(c))
}

func (n *streamNode) memoryUsage() int { return streamNodeSize + n.pack.MemoryUsage() }

var streamNodeSize = heapsize.Of[streamNode]()

func (n *streamNode) clone() *streamNode { return &streamNode{id: n.id, pack: *n.pack.Clone()} }

func (n *streamNode) hasMasterNames(fields []string) bool {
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

func (n *streamNode) push(id StreamID, fields []string) {
	p, before := &n.pack, n.pack.Len()
	if n.hasMasterNames(fields) {
		n.pushHeader(streamEntrySameFields, id)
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
func (n *streamNode) pushHeader(flags int64, id StreamID) {
	n.pack.PushBackInt(flags)
	n.pack.PushBackInt(int64(id.Ms - n.id.Ms))
	n.pack.PushBackInt(int64(id.Seq - n.id.Seq))
}

// bury turns into tombstones the live entries for which doomed is true, up to the
// first for which it is false, passing over those before from. It returns how many.
func (n *streamNode) bury(from StreamID, doomed func(StreamID) bool) int {
	buried := 0
	for e := range n.forward {
		if e.isDeleted() || e.id.before(from) {
			continue
		}
		if !doomed(e.id) {
			break
		}
		e.start.SetInt(e.flags | streamEntryDeleted) // the same size, so the walk can go on
		buried++
	}
	n.pack.Front().SetInt(int64(n.live() - buried))
	n.pack.Front().Next().SetInt(int64(n.deleted() + buried))
	return buried
}

// A streamEntry is the place of one entry in a node, until that is next written.
type streamEntry struct {
	node  *streamNode
	id    StreamID
	flags int64
	start listpack.Cursor // on flags
	body  listpack.Cursor // on the first name or value
	items int             // names and values in the body
}

func (n *streamNode) entryAt(start listpack.Cursor, masterCount int) streamEntry {
	ms := start.Next()
	seq := ms.Next()
	e := streamEntry{
		node:  n,
		id:    StreamID{n.id.Ms + uint64(streamInt(ms)), n.id.Seq + uint64(streamInt(seq))},
		flags: streamInt(start),
		start: start,
		body:  seq.Next(),
		items: masterCount,
	}
	if !e.hasMasterNames() {
		e.body, e.items = e.body.Next(), 2*int(streamInt(e.body))
	}
	return e
}

// forward yields the node's entries, tombstones too, from first to last.
func (n *streamNode) forward(yield func(streamEntry) bool) {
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
func (n *streamNode) backward(yield func(streamEntry) bool) {
	_, count := n.masterNames()
	for length := n.pack.Back(); streamInt(length) != 0; {
		e := n.entryAt(length.Skip(-int(streamInt(length))), count)
		if !yield(e) {
			return
		}
		length = e.start.Prev()
	}
}

// lastID returns the ID of the last entry, even if that is a tombstone.
func (n *streamNode) lastID() StreamID {
	for e := range n.backward {
		return e.id
	}
	return n.id
}

func (e streamEntry) isDeleted() bool { return e.flags&streamEntryDeleted != 0 }

func (e streamEntry) hasMasterNames() bool { return e.flags&streamEntrySameFields != 0 }

// message copies the entry out of its node.
func (e streamEntry) message() XMessage {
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
	return XMessage{ID: e.id, Fields: fields}
}
