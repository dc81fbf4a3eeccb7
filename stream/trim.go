package object

// An XTrimBy says which of a stream's oldest entries a trim removes.
type XTrimBy uint8

// The ways to trim.
const (
	XTrimNone     XTrimBy = iota // none
	XTrimByMaxLen                // all but the newest MaxLen
	XTrimByMinID                 // those before MinID
)

// XTrimArgs are the options of XTRIM, and those of XADD that trim.
type XTrimArgs struct {
	_      struct{}
	By     XTrimBy
	MaxLen int
	MinID  StreamID
	// Approx removes whole nodes only, which is much cheaper, and so may leave
	// some entries that an exact trim would remove.
	Approx bool
	// Limit is the most entries that an Approx trim may remove. Zero is a hundred
	// nodes' worth, and a negative Limit is no limit.
	Limit int
}

func (a XTrimArgs) validate() error {
	switch {
	case a.By > XTrimByMinID:
		return invalid("By is not a way to trim")
	case a.By != XTrimByMaxLen && a.MaxLen != 0:
		return invalid("MaxLen needs XTrimByMaxLen")
	case a.By != XTrimByMinID && !a.MinID.isZero():
		return invalid("MinID needs XTrimByMinID")
	case a.MaxLen < 0:
		return invalid("MaxLen is negative")
	case a.Limit != 0 && !a.Approx:
		return invalid("Limit needs Approx")
	}
	return nil
}

// limit returns the most entries that the trim may remove.
func (a XTrimArgs) limit(nodeEntries int) int {
	switch {
	case !a.Approx || a.Limit < 0:
		return streamNoLimit
	case a.Limit > 0:
		return a.Limit
	case nodeEntries <= 0:
		return 10_000
	}
	return 100 * min(nodeEntries, 10_000)
}

// Trim removes the oldest entries as args asks, and returns how many. It costs
// O(nodes removed), plus O(the size of a node) if it is exact. It returns
// [ErrInvalidArgument] if args contradict each other.
func (s *Stream) Trim(args XTrimArgs) (int, error) {
	if err := args.validate(); err != nil {
		return 0, err
	}
	return s.trim(args), nil
}

func (s *Stream) trim(a XTrimArgs) int {
	if a.By == XTrimNone {
		return 0
	}
	before, nodesBefore := s.length, s.nodes.Len()
	floor := before - min(before, a.limit(s.limits().StreamNodeMaxEntries))
	for s.oldest != nil && s.length-s.oldest.live() >= floor && s.trimsOldestNode(a) {
		s.dropNode(s.oldest)
	}
	if !a.Approx {
		s.trimWithinOldest(a)
	}
	if s.length < before || s.nodes.Len() < nodesBefore {
		s.findFirstID()
		if a.By == XTrimByMinID && !a.Approx {
			s.effect(streamTrimBefore).Uint64(a.MinID.Ms).Uint64(a.MinID.Seq)
		} else {
			s.effect(streamTrimToLength).Int(s.length)
		}
	}
	return before - s.length
}

func (s *Stream) trimsOldestNode(a XTrimArgs) bool {
	if a.By == XTrimByMinID {
		return s.oldest.lastID().before(a.MinID)
	}
	return s.length > a.MaxLen && s.length-s.oldest.live() >= a.MaxLen
}

// trimWithinOldest leaves tombstones. If the node ends in one that MinID spares,
// this can leave a node with no live entries, as it does in Redis.
func (s *Stream) trimWithinOldest(a XTrimArgs) {
	if s.oldest == nil || a.By == XTrimByMaxLen && s.length <= a.MaxLen {
		return
	}
	excess := s.length - a.MaxLen
	s.bury(s.oldest, StreamID{}, func(id StreamID) bool {
		if a.By == XTrimByMinID {
			return id.before(a.MinID)
		}
		excess--
		return excess >= 0
	})
}

// Delete removes the entries with these IDs, and returns how many there were. Each
// costs O(the size of a node). An entry that is pending in a group stays pending.
func (s *Stream) Delete(ids ...StreamID) int {
	before := s.length
	for _, id := range ids {
		n := s.nodeFor(id)
		if n == nil || s.bury(n, id, func(found StreamID) bool { return found == id }) == 0 {
			continue
		}
		if n.live() == 0 {
			s.dropNode(n)
		}
		if id == s.firstID {
			s.findFirstID()
		}
		if s.maxDeletedID.before(id) {
			s.maxDeletedID = id
		}
		s.effect(streamDelete).Uint64(id.Ms).Uint64(id.Seq)
	}
	return before - s.length
}

// bury is [streamNode.bury], with the stream's totals kept up.
func (s *Stream) bury(n *streamNode, from StreamID, doomed func(StreamID) bool) int {
	s.memory -= n.memoryUsage()
	buried := n.bury(from, doomed)
	s.memory += n.memoryUsage()
	s.length -= buried
	return buried
}

func (s *Stream) dropNode(n *streamNode) {
	s.nodes.Delete(n.id.key())
	s.length -= n.live()
	s.memory -= n.memoryUsage()
	if n == s.oldest {
		_, s.oldest, _ = s.nodes.First()
	}
	if n == s.newest {
		_, s.newest, _ = s.nodes.Last()
	}
}

func (s *Stream) findFirstID() { s.firstID = streamFirstID(s.after(StreamID{})) }
