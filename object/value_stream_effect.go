package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/stream"
)

// A Stream's effects. They hold outcomes: the ID that the clock gave, the length
// that an approximate trim left, the state that a delivery ended in. So a replay
// gives the same entries and groups, though other limits may pack them otherwise.
//
// These numbers are stored, so they never change.
const (
	streamAdd              = 1  // ID, count, that many texts
	streamDelete           = 2  // ID
	streamTrimToLength     = 3  // length
	streamOldTrimBefore    = 4  // ID; only format 1 has it
	streamSetIDs           = 5  // last ID, greatest deleted ID, entries added
	streamPutGroup         = 6  // group, last ID, entries read
	streamDestroyGroup     = 7  // group
	streamPutConsumer      = 8  // group, consumer, time seen and active
	streamDeleteConsumer   = 9  // group, consumer
	streamPutPending       = 10 // group, consumer, ID, time delivered, deliveries
	streamAck              = 11 // group, ID
	streamTrimBefore       = 12 // ID
	streamPutConsumerTimes = 13 // group, consumer, time seen, time active
)

func writeStreamID(w *effect.Writer, id stream.ID) *effect.Writer {
	return w.Uint64(id.Ms).Uint64(id.Seq)
}

func readStreamID(r *effect.Reader) stream.ID { return stream.ID{Ms: r.Uint64(), Seq: r.Uint64()} }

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
		return r.Err() == nil && (s.body.Delete(id) || s.excusedDelete(id))
	case streamTrimToLength:
		length := r.Int()
		return r.Err() == nil && s.replayedTrimToLength(length)
	case streamTrimBefore, streamOldTrimBefore:
		return s.replayedTrimBefore(op, r)
	case streamSetIDs:
		h := stream.History{LastID: readStreamID(r), MaxDeletedID: readStreamID(r), EntriesAdded: r.Int64()}
		return r.Err() == nil && (s.body.SetHistory(h) == nil || s.excusedHistory(h))
	case streamPutGroup:
		name, lastID, entriesRead := alias.String(r.Bytes()), readStreamID(r), r.Int64()
		if r.Err() == nil {
			g, _ := s.body.AddGroup(name)
			g.LastID, g.EntriesRead = lastID, entriesRead
		}
		return r.Err() == nil
	}
	g := s.body.Group(alias.String(r.Bytes()))
	return g != nil && r.Err() == nil && s.replayedInGroup(g, op, r)
}

func (s *Stream) replayedAdd(r *effect.Reader) bool {
	args := XAddArgs{ID: StreamID(readStreamID(r))}
	for n := r.Uint64(); n > 0 && r.Err() == nil; n-- {
		args.Fields = append(args.Fields, alias.String(r.Bytes()))
	}
	if r.Err() != nil || args.ID.isZero() {
		return false
	}
	_, err := s.add(&args, 0)
	return err == nil
}

func (s *Stream) replayedTrimToLength(length int) bool {
	switch {
	case length < 0:
		return false
	case length == s.Len():
		s.dropEmptyOldest()
	default:
		s.body.TrimMaxLen(length, stream.TrimOptions{})
	}
	return true
}

func (s *Stream) replayedTrimBefore(op byte, r *effect.Reader) bool {
	switch minID := readStreamID(r); {
	case r.Err() != nil:
		return false
	case op == streamOldTrimBefore:
		s.replayOldTrim(minID)
	default:
		s.body.TrimMinID(minID, stream.TrimOptions{})
	}
	return true
}

func (s *Stream) replayedInGroup(g *stream.Group, op byte, r *effect.Reader) bool {
	switch op {
	case streamDestroyGroup:
		return s.body.DeleteGroup(g.Name())
	case streamPutConsumer, streamPutConsumerTimes:
		name, seen := alias.String(r.Bytes()), r.Int64()
		active := seen
		if op == streamPutConsumerTimes {
			active = r.Int64()
		}
		if r.Err() == nil {
			c, _ := g.AddConsumer(name)
			c.SeenTime, c.ActiveTime = seen, active
			return true
		}
	case streamAck:
		id := readStreamID(r)
		return r.Err() == nil && g.Ack(id)
	case streamDeleteConsumer:
		name := alias.String(r.Bytes())
		return r.Err() == nil && g.DeleteConsumer(name)
	case streamPutPending:
		c := g.Consumer(alias.String(r.Bytes()))
		p := stream.Pending{ID: readStreamID(r), Consumer: c, DeliveryTime: r.Int64(), Deliveries: r.Int64()}
		if c != nil && r.Err() == nil {
			g.SetPending(p)
			return true
		}
	}
	return false
}
