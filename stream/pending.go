package stream

import (
	"iter"

	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/rax"
)

// A Pending records that an entry was delivered and is not yet acknowledged.
type Pending struct {
	_            struct{}
	ID           ID
	Consumer     *Consumer // who has it
	DeliveryTime int64     // of the last delivery, in Unix milliseconds
	Deliveries   int64     // the first included
}

var pendingSize = heapsize.Of[Pending]()

// A PendingList is the pending entries of a group or of one consumer, in order of
// ID. Redis calls it the PEL. It is changed only through its group.
type PendingList struct {
	byID rax.Tree[*Pending] // a group's tree and its consumer's point to the same record
}

// Pending returns the pending entries of all the group's consumers, in O(1).
func (g *Group) Pending() *PendingList { return &g.pending }

// Pending returns the consumer's pending entries, in O(1).
func (c *Consumer) Pending() *PendingList { return &c.pending }

// Len returns the number of pending entries, in O(1).
func (l *PendingList) Len() int { return l.byID.Len() }

// Get returns the pending entry with an ID, in O(1).
func (l *PendingList) Get(id ID) (Pending, bool) { return copyOf(l.byID.Get(id.key())) }

// Ceiling returns the first pending entry whose ID is at least from, in O(1).
func (l *PendingList) Ceiling(from ID) (Pending, bool) {
	_, p, ok := l.byID.Ceiling(from.key())
	return copyOf(p, ok)
}

// Floor returns the last pending entry whose ID is at most from, in O(1).
func (l *PendingList) Floor(from ID) (Pending, bool) {
	_, p, ok := l.byID.Floor(from.key())
	return copyOf(p, ok)
}

func copyOf(p *Pending, ok bool) (Pending, bool) {
	if !ok {
		return Pending{}, false
	}
	return *p, true
}

// Ascend yields the pending entries whose IDs are at least from, each in O(1). The
// list must not be changed meanwhile.
func (l *PendingList) Ascend(from ID) iter.Seq[Pending] {
	return func(yield func(Pending) bool) {
		for _, p := range l.byID.Ascend(from.key()) {
			if !yield(*p) {
				return
			}
		}
	}
}

// Deliver yields the entries that g has yet to be given, at the cost of
// [Stream.Range]. It moves g past each entry before it yields it, so break out of
// the loop to take no more. Unless c is nil, the entry becomes pending for c, as
// [Group.SetPending] makes it. The stream's entries must not be changed meanwhile.
func (s *Stream) Deliver(g *Group, c *Consumer, now int64) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		start, ok := g.LastID.Next()
		if !ok {
			return
		}
		for e := range s.ascend(start, MaxID()) {
			if c != nil {
				g.SetPending(Pending{ID: e.id, Consumer: c, DeliveryTime: now, Deliveries: 1})
			}
			s.advance(g, e.id)
			if !yield(e.entry()) {
				return
			}
		}
	}
}

// SetPending records a delivery in the place of any earlier one of that entry, in
// O(1). That is how one consumer claims another's entry. It panics if p.Consumer is
// not a member of the group.
func (g *Group) SetPending(p Pending) {
	if p.Consumer == nil || p.Consumer.group != g {
		panic("stream: SetPending for a consumer that is not in the group")
	}
	old, ok := g.pending.byID.Get(p.ID.key())
	if ok && old.Consumer == p.Consumer {
		*old = p
		return
	}
	if ok {
		g.unfile(old)
	}
	g.file(new(p))
}

// Ack acknowledges an entry and reports whether it was pending, in O(1).
func (g *Group) Ack(id ID) bool {
	p, ok := g.pending.byID.Get(id.key())
	if ok {
		g.unfile(p)
	}
	return ok
}

func (g *Group) file(p *Pending) {
	g.set.memory -= g.memoryUsage() + p.Consumer.memoryUsage()
	g.pending.byID.Set(p.ID.key(), p)
	p.Consumer.pending.byID.Set(p.ID.key(), p)
	g.set.memory += g.memoryUsage() + p.Consumer.memoryUsage()
}

func (g *Group) unfile(p *Pending) {
	g.set.memory -= g.memoryUsage() + p.Consumer.memoryUsage()
	g.pending.byID.Delete(p.ID.key())
	p.Consumer.pending.byID.Delete(p.ID.key())
	g.set.memory += g.memoryUsage() + p.Consumer.memoryUsage()
}

// Acked reports whether every group has gone past an ID and none has it pending, so
// that the entry is of no more use to any. It costs O(groups).
func (s *Stream) Acked(id ID) bool {
	for g := range s.Groups() {
		if _, pending := g.pending.Get(id); pending || g.LastID.before(id) {
			return false
		}
	}
	return true
}

// deliveredToAll reports whether every group has gone past an ID.
func (s *Stream) deliveredToAll(id ID) bool {
	for g := range s.Groups() {
		if g.LastID.before(id) {
			return false
		}
	}
	return true
}
