package stream

import "iter"

// An Entry is a copy of one entry of a stream.
type Entry struct {
	ID ID
	// Fields holds names and values in turn, as they were added: in order, and
	// with any name that was repeated.
	Fields []string
}

// Contains reports whether there is an entry with an ID, in O(the size of a node).
func (s *Stream) Contains(id ID) bool {
	_, ok := s.find(id)
	return ok
}

// Get returns the entry with an ID, in O(the size of a node).
func (s *Stream) Get(id ID) (Entry, bool) {
	e, ok := s.find(id)
	if !ok {
		return Entry{}, false
	}
	return e.entry(), true
}

// Range yields the entries from start to stop, both included, oldest first. It
// costs O(the size of a node) to start, and O(its size) for each entry. The
// stream must not be written meanwhile.
func (s *Stream) Range(start, stop ID) iter.Seq[Entry] {
	return copies(s.ascend(start, stop))
}

// RevRange is like [Stream.Range], but goes from stop back to start.
func (s *Stream) RevRange(stop, start ID) iter.Seq[Entry] {
	return copies(s.descend(stop, start))
}

// All is the [Stream.Range] of every entry.
func (s *Stream) All() iter.Seq[Entry] { return s.Range(ID{}, MaxID()) }

// Backward is the [Stream.RevRange] of every entry.
func (s *Stream) Backward() iter.Seq[Entry] { return s.RevRange(MaxID(), ID{}) }

func copies(entries iter.Seq[place]) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for e := range entries {
			if !yield(e.entry()) {
				return
			}
		}
	}
}

// nodeFor returns the only node that can hold id: the last to begin at or before it.
func (s *Stream) nodeFor(id ID) *node {
	_, n, _ := s.nodes.Floor(id.key())
	return n
}

func (s *Stream) find(id ID) (place, bool) {
	if n := s.nodeFor(id); n != nil {
		for e := range n.forward {
			if !e.isDeleted() && !e.id.before(id) {
				return e, e.id == id
			}
		}
	}
	return place{}, false
}

// ascend yields the live entries from start up to stop.
func (s *Stream) ascend(start, stop ID) iter.Seq[place] {
	return func(yield func(place) bool) {
		// A reader that has caught up asks again and again, so this must not cost a seek.
		if s.history.LastID.before(start) {
			return
		}
		var from ID
		if n := s.nodeFor(start); n != nil {
			from = n.id
		}
		for _, n := range s.nodes.Ascend(from.key()) {
			for e := range n.forward {
				if e.isDeleted() || e.id.before(start) {
					continue
				}
				if stop.before(e.id) || !yield(e) {
					return
				}
			}
		}
	}
}

// descend yields the live entries from stop down to start.
func (s *Stream) descend(stop, start ID) iter.Seq[place] {
	return func(yield func(place) bool) {
		for _, n := range s.nodes.Descend(stop.key()) {
			for e := range n.backward {
				if e.isDeleted() || stop.before(e.id) {
					continue
				}
				if e.id.before(start) || !yield(e) {
					return
				}
			}
		}
	}
}

// firstID returns the ID of the first of entries, or 0-0 if there are none.
func firstID(entries iter.Seq[place]) ID {
	for e := range entries {
		return e.id
	}
	return ID{}
}
