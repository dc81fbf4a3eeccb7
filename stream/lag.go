package object

// A group's lag is the number of entries that it has yet to be given. Counting
// them would take a walk, so it is reckoned from two counters instead: the entries
// ever added to the stream, and those of them that the group has passed.
//
// The difference is right only while nothing ahead of the group is removed. A
// trim is easy to allow for, since it leaves no gaps. After a deletion in the
// middle nobody knows how many gaps there are, and the lag is unknown until the
// group reaches the stream's last entry or the gaps are trimmed away.

// streamUnknown stands for a count that cannot be worked out.
const streamUnknown = -1

// lag returns the number of entries after g's place.
func (s *Stream) lag(g *streamGroup) (n int64, known bool) {
	switch {
	case s.length == 0:
		return 0, true
	case s.canCountFrom(g):
		return s.entriesAdded - g.entriesRead, true
	}
	read := s.entriesUpTo(g.lastID)
	return s.entriesAdded - read, read != streamUnknown
}

// advance moves g on to id, the first live entry after its place.
func (s *Stream) advance(g *streamGroup, id StreamID) {
	if s.canCountFrom(g) {
		g.entriesRead++
	} else {
		g.entriesRead = s.entriesUpTo(id)
	}
	g.lastID = id
}

// canCountFrom reports whether g's counter is known, and every entry added after
// its place is certain to be still there.
func (s *Stream) canCountFrom(g *streamGroup) bool {
	trimmedPast := g.lastID.before(s.firstID) && g.entriesRead < s.entriesAdded-int64(s.length)
	deletedAhead := g.lastID.before(s.maxDeletedID)
	return g.entriesRead != streamUnknown && !trimmedPast && !deletedAhead
}

// entriesUpTo returns how many of the entries ever added are not waiting after id.
// That can be told at the two ends of a stream, and nowhere between.
func (s *Stream) entriesUpTo(id StreamID) int64 {
	gapless := s.maxDeletedID.before(s.firstID)
	switch {
	case id == s.lastID:
		return s.entriesAdded
	case gapless && id.before(s.firstID):
		return s.entriesAdded - int64(s.length)
	case gapless && id == s.firstID:
		return s.entriesAdded - int64(s.length) + 1
	}
	return streamUnknown
}
