package object

import (
	"errors"
	"fmt"

	"github.com/marrow/marrow/listpack"
)

// Check verifies every invariant of the stream, in O(its size).
func (s *Stream) Check() error {
	if err := errors.Join(s.nodes.Check(), s.groups.Check(), s.checkNodes()); err != nil {
		return fmt.Errorf("stream: %w", err)
	}
	for key, g := range s.groups.All() {
		if key != g.name {
			return fmt.Errorf("stream: group %.64q is filed under %.64q", g.name, key)
		}
		if err := g.check(); err != nil {
			return fmt.Errorf("stream: group %.64q: %w", g.name, err)
		}
	}
	if memory := s.measure(); memory != s.memory {
		return fmt.Errorf("stream: it takes %d bytes, but has counted %d", memory, s.memory)
	}
	return nil
}

func (s *Stream) checkNodes() error {
	var (
		oldest, newest *streamNode
		top            StreamID
		length         int
	)
	for key, n := range s.nodes.All() {
		if key != n.id.key() {
			return fmt.Errorf("node %v is filed under %x", n.id, key)
		}
		err := n.pack.Check()
		if err == nil {
			top, err = n.check(top)
		}
		if err != nil {
			return fmt.Errorf("node %v: %w", n.id, err)
		}
		if newest = n; oldest == nil {
			oldest = n
		}
		length += n.live()
	}
	switch {
	case oldest != s.oldest || newest != s.newest:
		return errors.New("the oldest or the newest node is stale")
	case length != s.length:
		return fmt.Errorf("there are %d entries, but the length is %d", length, s.length)
	case s.lastID.before(top):
		return fmt.Errorf("the last ID %v is before the entry %v", s.lastID, top)
	case s.firstID != streamFirstID(s.after(StreamID{})):
		return fmt.Errorf("%v is not the first ID", s.firstID)
	}
	return nil
}

// check verifies a node that may have come from anywhere. top is the last live ID
// before the node, and the result is the last up to its end.
func (n *streamNode) check(top StreamID) (StreamID, error) {
	if err := n.checkFraming(); err != nil {
		return top, err
	}
	if !top.before(n.id) {
		return top, fmt.Errorf("it does not come after the entry %v", top)
	}
	live, deleted := int64(0), int64(0)
	for e := range n.forward {
		// Tombstones need not be in order among themselves: after SetID, a
		// smaller ID can follow one.
		switch {
		case !top.before(e.id) || !e.isDeleted() && e.id.before(n.id):
			return top, fmt.Errorf("entry %v is out of order", e.id)
		case e.isDeleted():
			deleted++
		default:
			live++
			top = e.id
		}
	}
	if c := n.pack.Front(); live != streamInt(c) || deleted != streamInt(c.Next()) {
		return top, fmt.Errorf("the master entry does not count %d entries and %d tombstones", live, deleted)
	}
	return top, nil
}

// checkFraming verifies what the walks take on trust: that every item which the
// format calls an integer is one, and that every count leads where it should.
func (n *streamNode) checkFraming() error {
	r := streamFraming{next: n.pack.Front(), left: int64(n.pack.Len())}
	r.int()
	r.int()
	masterCount := r.skipCounted(1)
	if r.int() != 0 || r.broken {
		return errors.New("the master entry is malformed")
	}
	for i := 0; r.left > 0; i++ {
		before := r.left
		flags := r.int()
		r.int()
		r.int()
		if flags&streamEntrySameFields != 0 {
			r.skip(masterCount)
		} else {
			r.skipCounted(2)
		}
		length := before - r.left
		if r.int() != length || r.broken || flags&^(streamEntryDeleted|streamEntrySameFields) != 0 {
			return fmt.Errorf("entry %d is malformed", i)
		}
	}
	return nil
}

// streamFraming steps through a node's items, and remembers any that were not as
// expected.
type streamFraming struct {
	next   listpack.Cursor
	left   int64
	broken bool
}

func (r *streamFraming) int() (n int64) {
	ok := false
	if r.left > 0 {
		n, ok = r.next.Int()
	}
	r.broken = r.broken || !ok
	r.skip(1)
	return n
}

func (r *streamFraming) skip(items int64) {
	if items <= 0 || items > r.left {
		r.broken = true
		return
	}
	r.next, r.left = r.next.Skip(int(items)), r.left-items
}

// skipCounted reads a number of fields, and skips width items for each.
func (r *streamFraming) skipCounted(width int) (fields int64) {
	fields = r.int()
	for range width {
		r.skip(fields)
	}
	return fields
}

func (g *streamGroup) check() error {
	if err := errors.Join(g.pending.Check(), g.consumers.Check()); err != nil {
		return err
	}
	owned := 0
	for name, c := range g.consumers.All() {
		if name != c.name {
			return fmt.Errorf("consumer %.64q is filed under %.64q", c.name, name)
		}
		if err := c.pending.Check(); err != nil {
			return err
		}
		for key, p := range c.pending.All() {
			if filed, _ := g.pending.Get(key); filed != p || p.consumer != c || p.id.key() != key {
				return fmt.Errorf("the group and consumer %.64q disagree about the pending entry %v", name, p.id)
			}
		}
		owned += c.pending.Len()
	}
	if owned != g.pending.Len() {
		return fmt.Errorf("%d entries are pending, but the consumers have %d", g.pending.Len(), owned)
	}
	return nil
}
