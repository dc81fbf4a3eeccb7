package object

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

func (w *effectWriter) streamID(id StreamID) *effectWriter { return w.uint64(id.Ms).uint64(id.Seq) }

func (r *effectReader) streamID() StreamID { return StreamID{r.uint64(), r.uint64()} }

func (s *Stream) replay(op byte, r *effectReader) error {
	if !s.replayed(op, r) {
		return errBadEffect
	}
	return nil
}

// replayed reports whether the effect was whole, and fitted the stream.
func (s *Stream) replayed(op byte, r *effectReader) bool {
	switch op {
	case streamAdd:
		return s.replayedAdd(r)
	case streamDelete:
		id := r.streamID()
		return r.err == nil && s.Delete(id) == 1
	case streamTrimToLength:
		return s.replayedTrim(XTrimArgs{By: XTrimByMaxLen, MaxLen: r.int()}, r)
	case streamTrimBefore:
		return s.replayedTrim(XTrimArgs{By: XTrimByMinID, MinID: r.streamID()}, r)
	case streamSetIDs:
		lastID, maxDeletedID, entriesAdded := r.streamID(), r.streamID(), r.int64()
		if r.err != nil || lastID.before(s.topID()) {
			return false
		}
		s.lastID, s.maxDeletedID, s.entriesAdded = lastID, maxDeletedID, entriesAdded
		return true
	case streamPutGroup:
		name, lastID, entriesRead := r.text(), r.streamID(), r.int64()
		return r.err == nil && s.putGroup(name, lastID, entriesRead) != nil
	}
	g, ok := s.groups.Get(alias(r.bytes()))
	return ok && r.err == nil && s.replayedInGroup(g, op, r)
}

func (s *Stream) replayedAdd(r *effectReader) bool {
	args := XAddArgs{ID: r.streamID()}
	for n := r.uint64(); n > 0 && r.err == nil; n-- {
		args.Fields = append(args.Fields, alias(r.bytes()))
	}
	if r.err != nil || args.ID.isZero() {
		return false
	}
	_, err := s.add(&args, 0)
	return err == nil
}

func (s *Stream) replayedTrim(args XTrimArgs, r *effectReader) bool {
	if r.err != nil {
		return false
	}
	_, err := s.Trim(args)
	return err == nil
}

func (s *Stream) replayedInGroup(g *streamGroup, op byte, r *effectReader) bool {
	switch op {
	case streamDestroyGroup:
		return s.DestroyGroup(g.name)
	case streamPutConsumer:
		name, seenAt := r.text(), r.int64()
		return r.err == nil && s.putConsumer(g, name, seenAt) != nil
	case streamAck:
		id := r.streamID()
		return r.err == nil && s.Ack(g.name, id) == 1
	case streamDeleteConsumer:
		if c, ok := g.consumers.Get(alias(r.bytes())); ok && r.err == nil {
			s.dropConsumer(g, c)
			return true
		}
	case streamPutPending:
		c, ok := g.consumers.Get(alias(r.bytes()))
		p := streamPending{id: r.streamID(), consumer: c, deliveredAt: r.int64(), deliveries: r.int64()}
		if ok && r.err == nil {
			s.putPending(g, p)
			return true
		}
	}
	return false
}
