package stream

import (
	"errors"
	"fmt"

	"github.com/marrow/marrow/listpack"
)

// Check verifies every invariant of the stream, in O(its size).
func (s *Stream) Check() error {
	if err := errors.Join(s.nodes.Check(), s.checkNodes(), s.checkGroups()); err != nil {
		return fmt.Errorf("stream: %w", err)
	}
	return nil
}

func (s *Stream) checkNodes() error {
	var (
		oldest, newest *node
		top            ID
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
	case s.history.LastID.before(top):
		return fmt.Errorf("the last ID %v is before the entry %v", s.history.LastID, top)
	case s.firstID != firstID(s.ascend(ID{}, MaxID())):
		return fmt.Errorf("%v is not the first ID", s.firstID)
	case s.memory != s.measureNodes():
		return fmt.Errorf("the nodes take %d bytes, but %d are counted", s.measureNodes(), s.memory)
	}
	return nil
}

// check verifies a node that may have come from anywhere. top is the last live ID
// before the node, and the result is the last up to its end.
func (n *node) check(top ID) (ID, error) {
	if err := n.checkFraming(); err != nil {
		return top, err
	}
	if !top.before(n.id) {
		return top, fmt.Errorf("it does not come after the entry %v", top)
	}
	live, deleted := int64(0), int64(0)
	for e := range n.forward {
		// Tombstones need not be in order among themselves: after SetHistory, a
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
	if c := n.pack.Front(); live != intAt(c) || deleted != intAt(c.Next()) {
		return top, fmt.Errorf("the master entry does not count %d entries and %d tombstones", live, deleted)
	}
	return top, nil
}

// checkFraming verifies what the walks take on trust: that every item which the
// format calls an integer is one, and that every count leads where it should.
func (n *node) checkFraming() error {
	r := framing{next: n.pack.Front(), left: int64(n.pack.Len())}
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
		if flags&flagSameFields != 0 {
			r.skip(masterCount)
		} else {
			r.skipCounted(2)
		}
		length := before - r.left
		if r.int() != length || r.broken || flags&^(flagDeleted|flagSameFields) != 0 {
			return fmt.Errorf("entry %d is malformed", i)
		}
	}
	return nil
}

// framing steps through a node's items, and remembers any that were not as
// expected.
type framing struct {
	next   listpack.Cursor
	left   int64
	broken bool
}

func (r *framing) int() (n int64) {
	ok := false
	if r.left > 0 {
		n, ok = r.next.Int()
	}
	r.broken = r.broken || !ok
	r.skip(1)
	return n
}

func (r *framing) skip(items int64) {
	if items <= 0 || items > r.left {
		r.broken = true
		return
	}
	r.next, r.left = r.next.Skip(int(items)), r.left-items
}

// skipCounted reads a number of fields, and skips width items for each.
func (r *framing) skipCounted(width int) (fields int64) {
	fields = r.int()
	for range width {
		r.skip(fields)
	}
	return fields
}

func (s *Stream) checkGroups() error {
	if s.groups == nil {
		return nil
	}
	for name, g := range s.groups.byName.All() {
		if name != g.name || g.set != s.groups {
			return fmt.Errorf("group %.64q is misfiled under %.64q", g.name, name)
		}
		if err := g.check(); err != nil {
			return fmt.Errorf("group %.64q: %w", name, err)
		}
	}
	if memory := s.groups.measure(); memory != s.groups.memory {
		return fmt.Errorf("the groups take %d bytes, but %d are counted", memory, s.groups.memory)
	}
	return s.groups.byName.Check()
}

func (g *Group) check() error {
	if err := errors.Join(g.pending.byID.Check(), g.consumers.Check()); err != nil {
		return err
	}
	owned := 0
	for name, c := range g.consumers.All() {
		if name != c.name || c.group != g {
			return fmt.Errorf("consumer %.64q is misfiled under %.64q", c.name, name)
		}
		if err := c.pending.byID.Check(); err != nil {
			return err
		}
		for key, p := range c.pending.byID.All() {
			if filed, _ := g.pending.byID.Get(key); filed != p || p.Consumer != c || p.ID.key() != key {
				return fmt.Errorf("the group and consumer %.64q disagree about the pending entry %v", name, p.ID)
			}
		}
		owned += c.pending.Len()
	}
	if owned != g.pending.Len() {
		return fmt.Errorf("%d entries are pending, but the consumers have %d", g.pending.Len(), owned)
	}
	return nil
}
