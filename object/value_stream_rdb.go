package object

import (
	"fmt"

	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/stream"
)

// toRDB describes the stream as a file holds it. The result shares the nodes'
// bytes, and so is valid until the stream is next written.
func (s *Stream) toRDB() *rdb.Stream {
	history := s.body.History()
	r := &rdb.Stream{
		Length:       uint64(s.Len()),
		LastID:       rdb.StreamID(history.LastID),
		FirstID:      rdb.StreamID(s.body.FirstID()),
		MaxDeletedID: rdb.StreamID(history.MaxDeletedID),
		EntriesAdded: uint64(history.EntriesAdded),
	}
	for id, pack := range s.body.Nodes() {
		r.Nodes = append(r.Nodes, rdb.StreamNode{ID: rdb.StreamID(id), Listpack: pack})
	}
	for g := range s.body.Groups() {
		r.Groups = append(r.Groups, groupToRDB(g))
	}
	if s.limits().Listpacks {
		r.NarrowBacklens()
	}
	return r
}

func groupToRDB(g *stream.Group) rdb.StreamGroup {
	r := rdb.StreamGroup{Name: g.Name(), LastID: rdb.StreamID(g.LastID), EntriesRead: g.EntriesRead}
	for p := range g.Pending().Ascend(stream.ID{}) {
		r.Pending = append(r.Pending, rdb.StreamPending{
			ID: rdb.StreamID(p.ID), DeliveryTime: p.DeliveryTime, DeliveryCount: uint64(p.Deliveries),
		})
	}
	for c := range g.Consumers() {
		consumer := rdb.StreamConsumer{Name: c.Name(), SeenTime: c.SeenTime, ActiveTime: c.ActiveTime}
		for p := range c.Pending().Ascend(stream.ID{}) {
			consumer.Pending = append(consumer.Pending, rdb.StreamID(p.ID))
		}
		r.Consumers = append(r.Consumers, consumer)
	}
	return r
}

// streamFromRDB builds a stream from what a file held, sharing no memory with it.
// It believes nothing: a stream that it returns passes Check. The first ID, which
// old files lack, is taken from the entries. So is the length, which a bug in an
// old Redis left too high in some streams that had been trimmed.
func streamFromRDB(r *rdb.Stream, o *owner) (*Stream, error) {
	s := newStream(o)
	for _, node := range r.Nodes {
		if err := s.body.AppendNode(stream.ID(node.ID), node.Listpack); err != nil {
			return nil, err
		}
	}
	history := stream.History{LastID: stream.ID(r.LastID), MaxDeletedID: stream.ID(r.MaxDeletedID), EntriesAdded: int64(r.EntriesAdded)}
	if r.Legacy { // such a file gives only the length
		history.EntriesAdded = max(history.EntriesAdded, int64(s.Len()))
	}
	if err := s.body.SetHistory(history); err != nil {
		return nil, err
	}
	for _, group := range r.Groups {
		if r.Legacy {
			group.EntriesRead = s.body.EntriesUpTo(stream.ID(group.LastID))
		}
		if err := s.loadGroup(group); err != nil {
			return nil, fmt.Errorf("stream: group %.64q: %w", group.Name, err)
		}
	}
	return s, nil
}

func (s *Stream) loadGroup(r rdb.StreamGroup) error {
	g, added := s.body.AddGroup(r.Name)
	if !added {
		return ErrGroupExists
	}
	g.LastID, g.EntriesRead = stream.ID(r.LastID), r.EntriesRead

	// The group's list has the deliveries, and the consumers' say whose they are.
	unowned := make(map[rdb.StreamID]rdb.StreamPending, len(r.Pending))
	for _, p := range r.Pending {
		unowned[p.ID] = p
	}
	for _, consumer := range r.Consumers {
		c, added := g.AddConsumer(consumer.Name)
		if !added {
			return fmt.Errorf("consumer %.64q appears twice", consumer.Name)
		}
		c.SeenTime, c.ActiveTime = consumer.SeenTime, consumer.ActiveTime
		for _, id := range consumer.Pending {
			p, ok := unowned[id]
			if !ok {
				return fmt.Errorf("consumer %.64q has %v, which is not pending or is owned twice", c.Name(), StreamID(id))
			}
			delete(unowned, id)
			g.SetPending(stream.Pending{ID: stream.ID(id), Consumer: c, DeliveryTime: p.DeliveryTime, Deliveries: int64(p.DeliveryCount)})
		}
	}
	if g.Pending().Len() != len(r.Pending) {
		return fmt.Errorf("%d entries are pending, but the consumers have %d", len(r.Pending), g.Pending().Len())
	}
	return nil
}
