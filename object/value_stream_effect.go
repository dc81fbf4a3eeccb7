package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/effect"
)

// A Stream's effects. They hold outcomes: the ID that the clock gave, the length
// that an approximate trim left, the state that a delivery ended in. So a replay
// gives the same entries and groups, though other limits may pack them otherwise.
//
// These numbers are stored, so they never change.
const (
	streamAdd            = 1  // ID, count, that many texts
	streamDelete         = 2  // ID
	streamTrimToLength   = 3  // length
	streamTrimBefore     = 4  // ID
	streamSetIDs         = 5  // last ID, greatest deleted ID, entries added
	streamPutGroup       = 6  // group, last ID, entries read
	streamDestroyGroup   = 7  // group
	streamPutConsumer    = 8  // group, consumer, time seen
	streamDeleteConsumer = 9  // group, consumer
	streamPutPending     = 10 // group, consumer, ID, time delivered, deliveries
	streamAck            = 11 // group, ID
)

func readStreamID(r *effect.Reader) StreamID { return StreamID{r.Uint64(), r.Uint64()} }

func (s *Stream) replay(op byte, r *effect.Reader) error {
	if !s.replayed(op, r) {
		return effect.ErrBad
	}
	return nil
}

// replayed reports whether the effect was whole, and fitted the stream.
func (s *Stream) replayed(op byte, r *effect.Reader) bool {
	switch op {
	case streamAdd:
		return s.replayedAdd(r)
	case streamDelete:
		id := readStreamID(r)
		return r.Err() == nil && s.Delete(id) == 1
	case streamTrimToLength:
		return s.replayedTrim(XTrimArgs{By: XTrimByMaxLen, MaxLen: r.Int()}, r)
	case streamTrimBefore:
		return s.replayedTrim(XTrimArgs{By: XTrimByMinID, MinID: readStreamID(r)}, r)
	case streamSetIDs:
		lastID, maxDeletedID, entriesAdded := readStreamID(r), readStreamID(r), r.Int64()
		if r.Err() != nil || lastID.before(s.topID()) {
			return false
		}
		s.lastID, s.maxDeletedID, s.entriesAdded = lastID, maxDeletedID, entriesAdded
		return true
	case streamPutGroup:
		name, lastID, entriesRead := r.Text(), readStreamID(r), r.Int64()
		return r.Err() == nil && s.putGroup(name, lastID, entriesRead) != nil
	}
	g, ok := s.groups.Get(alias.String(r.Bytes()))
	return ok && r.Err() == nil && s.replayedInGroup(g, op, r)
}

func (s *Stream) replayedAdd(r *effect.Reader) bool {
	args := XAddArgs{ID: readStreamID(r)}
	for n := r.Uint64(); n > 0 && r.Err() == nil; n-- {
		args.Fields = append(args.Fields, alias.String(r.Bytes()))
	}
	if r.Err() != nil || args.ID.isZero() {
		return false
	}
	_, err := s.add(&args, 0)
	return err == nil
}

func (s *Stream) replayedTrim(args XTrimArgs, r *effect.Reader) bool {
	if r.Err() != nil {
		return false
	}
	_, err := s.Trim(args)
	return err == nil
}

func (s *Stream) replayedInGroup(g *streamGroup, op byte, r *effect.Reader) bool {
	switch op {
	case streamDestroyGroup:
		return s.DestroyGroup(g.name)
	case streamPutConsumer:
		name, seenAt := r.Text(), r.Int64()
		return r.Err() == nil && s.putConsumer(g, name, seenAt) != nil
	case streamAck:
		id := readStreamID(r)
		return r.Err() == nil && s.Ack(g.name, id) == 1
	case streamDeleteConsumer:
		if c, ok := g.consumers.Get(alias.String(r.Bytes())); ok && r.Err() == nil {
			s.dropConsumer(g, c)
			return true
		}
	case streamPutPending:
		c, ok := g.consumers.Get(alias.String(r.Bytes()))
		p := streamPending{id: readStreamID(r), consumer: c, deliveredAt: r.Int64(), deliveries: r.Int64()}
		if ok && r.Err() == nil {
			s.putPending(g, p)
			return true
		}
	}
	return false
}
