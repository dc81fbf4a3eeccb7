package object

import (
	"fmt"

	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/listpack"
)

// toRDB describes the stream as a file holds it. The result shares the nodes'
// bytes, and so is valid until the stream is next written.
func (s *Stream) toRDB() *rdb.Stream {
	r := &rdb.Stream{
		Length:       uint64(s.length),
		LastID:       rdb.StreamID(s.lastID),
		FirstID:      rdb.StreamID(s.firstID),
		MaxDeletedID: rdb.StreamID(s.maxDeletedID),
		EntriesAdded: uint64(s.entriesAdded),
	}
	for _, n := range s.nodes.All() {
		r.Nodes = append(r.Nodes, rdb.StreamNode{ID: rdb.StreamID(n.id), Listpack: n.pack.Bytes()})
	}
	for _, g := range s.groups.All() {
		r.Groups = append(r.Groups, g.toRDB())
	}
	return r
}

func (g *streamGroup) toRDB() rdb.StreamGroup {
	r := rdb.StreamGroup{Name: g.name, LastID: rdb.StreamID(g.lastID), EntriesRead: g.entriesRead}
	for _, p := range g.pending.All() {
		r.Pending = append(r.Pending, rdb.StreamPending{
			ID: rdb.StreamID(p.id), DeliveryTime: p.deliveredAt, DeliveryCount: uint64(p.deliveries),
		})
	}
	for _, c := range g.consumers.All() {
		consumer := rdb.StreamConsumer{Name: c.name, SeenTime: c.seenAt}
		for _, p := range c.pending.All() {
			consumer.Pending = append(consumer.Pending, rdb.StreamID(p.id))
		}
		r.Consumers = append(r.Consumers, consumer)
	}
	return r
}

// streamFromRDB builds a stream from what a file held, sharing no memory with it.
// It believes nothing: a stream that it returns passes Check.
func streamFromRDB(r *rdb.Stream, o *owner) (*Stream, error) {
	s := &Stream{
		lastID:       StreamID(r.LastID),
		maxDeletedID: StreamID(r.MaxDeletedID),
		entriesAdded: int64(r.EntriesAdded),
	}
	if err := s.loadNodes(r); err != nil {
		return nil, fmt.Errorf("stream: %w", err)
	}
	s.findFirstID() // rather than trust r.FirstID, which old files lack
	for _, group := range r.Groups {
		if r.Legacy {
			group.EntriesRead = s.entriesUpTo(StreamID(group.LastID))
		}
		if err := s.loadGroup(group); err != nil {
			return nil, fmt.Errorf("stream: group %.64q: %w", group.Name, err)
		}
	}
	s.owner = o // last, so that loading reports no effects
	return s, nil
}

func (s *Stream) loadNodes(r *rdb.Stream) error {
	var top StreamID
	for _, node := range r.Nodes {
		id := StreamID(node.ID)
		if s.newest != nil && !s.newest.id.before(id) {
			return fmt.Errorf("node %v is out of order", id)
		}
		pack, err := listpack.FromBytes(node.Listpack)
		if err != nil {
			return fmt.Errorf("node %v: %w", id, err)
		}
		n := &streamNode{id: id, pack: *pack}
		if top, err = n.check(top); err != nil {
			return fmt.Errorf("node %v: %w", id, err)
		}
		s.appendNode(n)
	}
	if r.Length != uint64(s.length) {
		return fmt.Errorf("there are %d entries, but the length is %d", s.length, r.Length)
	}
	if s.lastID.before(top) {
		return fmt.Errorf("the last ID %v is before the entry %v", s.lastID, top)
	}
	return nil
}

func (s *Stream) loadGroup(r rdb.StreamGroup) error {
	if _, exists := s.groups.Get(r.Name); exists {
		return ErrGroupExists
	}
	g := s.putGroup(r.Name, StreamID(r.LastID), r.EntriesRead)

	// The group's list has the deliveries, and the consumers' say whose they are.
	unowned := make(map[rdb.StreamID]rdb.StreamPending, len(r.Pending))
	for _, p := range r.Pending {
		unowned[p.ID] = p
	}
	for _, consumer := range r.Consumers {
		if _, exists := g.consumers.Get(consumer.Name); exists {
			return fmt.Errorf("consumer %.64q appears twice", consumer.Name)
		}
		c := s.putConsumer(g, consumer.Name, consumer.SeenTime)
		for _, id := range consumer.Pending {
			p, ok := unowned[id]
			if !ok {
				return fmt.Errorf("consumer %.64q has %v, which is not pending or is owned twice", c.name, StreamID(id))
			}
			delete(unowned, id)
			s.file(g, &streamPending{id: StreamID(id), consumer: c, deliveredAt: p.DeliveryTime, deliveries: int64(p.DeliveryCount)})
		}
	}
	if g.pending.Len() != len(r.Pending) {
		return fmt.Errorf("%d entries are pending, but the consumers have %d", len(r.Pending), g.pending.Len())
	}
	return nil
}
