package stream

// A group's lag is the number of entries that it has yet to be given. Counting
// them would take a walk, so it is reckoned from two counters instead: the entries
// ever added to the stream, and those of them that the group has passed.
//
// The difference is right only while nothing ahead of the group is removed. A
// trim is easy to allow for, since it leaves no gaps. After a deletion in the
// middle nobody knows how many gaps there are, and the lag is unknown until the
// group reaches the stream's last entry or the gaps are trimmed away.

// Unknown stands for a count of entries that cannot be worked out.
const Unknown = -1

// Lag returns the number of entries that g has yet to be given, in O(1). It is not
// known while g stands at an arbitrary ID, or before an entry that was deleted.
func (s *Stream) Lag(g *Group) (n int64, known bool) {
	if s.length == 0 {
		return 0, true
	}
	if s.canCountFrom(g) {
		return s.history.EntriesAdded - g.EntriesRead, true
	}
	if read := s.EntriesUpTo(g.LastID); read != Unknown {
		return s.history.EntriesAdded - read, true
	}
	return 0, false
}

// advance moves g on to id, the first live entry after its place.
func (s *Stream) advance(g *Group, id ID) {
	if s.canCountFrom(g) {
		g.EntriesRead++
	} else {
		g.EntriesRead = s.EntriesUpTo(id)
	}
	g.LastID = id
}

// canCountFrom reports whether g's counter is known, and every entry added after
// its place is certain to be still there.
func (s *Stream) canCountFrom(g *Group) bool {
	trimmedPast := g.LastID.before(s.firstID) && g.EntriesRead < s.history.EntriesAdded-int64(s.length)
	deletedAhead := g.LastID.before(s.history.MaxDeletedID)
	return g.EntriesRead != Unknown && !trimmedPast && !deletedAhead
}

// EntriesUpTo returns how many of the entries ever added are not waiting after id,
// in O(1). That can be told at the two ends of a stream. Between them it is
// [Unknown].
func (s *Stream) EntriesUpTo(id ID) int64 {
	gapless := s.history.MaxDeletedID.before(s.firstID)
	switch {
	case id == s.history.LastID:
		return s.history.EntriesAdded
	case gapless && id.before(s.firstID):
		return s.history.EntriesAdded - int64(s.length)
	case gapless && id == s.firstID:
		return s.history.EntriesAdded - int64(s.length) + 1
	}
	return Unknown
}
