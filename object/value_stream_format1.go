package object

import "github.com/marrow/marrow/stream"

// replayOldTrim replays format 1's trim by ID. That dropped whole nodes, and then
// went no further than the oldest that was left. A node that ends in a tombstone
// from before an XSETID stops it early, so its result depends on the packing.
//
// Under the writer's limits the nodes are the writer's, and so is the result. Under
// others, the stream may keep more or fewer of the entries before minID than the
// writer did. The log does not say which limits those were, so the effects that
// follow are excused for not fitting in the two ways that this can cause.
func (s *Stream) replayOldTrim(minID stream.ID) {
	s.mayDiverge = true
	s.body.TrimMinID(minID, stream.TrimOptions{Approx: true})
	oldest := true
	for id := range s.body.Nodes() {
		if !oldest {
			if id.Compare(minID) < 0 {
				minID = id
			}
			break
		}
		oldest = false
	}
	s.body.TrimMinID(minID, stream.TrimOptions{})
}

// excusedDelete replays the deletion of an entry that an old trim took here, but
// left in the writer's stream.
func (s *Stream) excusedDelete(id stream.ID) bool {
	if !s.mayDiverge || s.Len() > 0 && id.Compare(s.body.FirstID()) > 0 {
		return false
	}
	h := s.body.History()
	if h.MaxDeletedID.Compare(id) < 0 {
		h.MaxDeletedID = id
	}
	return s.body.SetHistory(h) == nil
}

// excusedHistory replays an XSETID to before entries that an old trim left here. The
// writer's own entries came after those, so it can have had none.
func (s *Stream) excusedHistory(h stream.History) bool {
	if !s.mayDiverge {
		return false
	}
	s.body.TrimMaxLen(0, stream.TrimOptions{})
	return s.body.SetHistory(h) == nil
}

// dropEmptyOldest replays a trim that removed no entry. Format 1 logged one when it
// dropped a node of nothing but tombstones, which would otherwise stop an old trim.
func (s *Stream) dropEmptyOldest() {
	s.body.TrimMaxLen(0, stream.TrimOptions{Limit: 1, Spare: func(stream.ID) bool { return true }})
}
