package object

import (
	"iter"
	"math"
)

// An XMessage is an entry of a stream.
type XMessage struct {
	ID StreamID
	// Fields holds names and values in turn, as they were added: in order, and
	// with any name that was repeated. It is nil where only the ID is reported.
	Fields []string
}

// Get returns the value of the first field called name, in O(fields).
func (m XMessage) Get(name string) (value string, ok bool) {
	for i := 0; i+1 < len(m.Fields); i += 2 {
		if m.Fields[i] == name {
			return m.Fields[i+1], true
		}
	}
	return "", false
}

// Get returns the entry with an ID, in O(the size of a node).
func (s *Stream) Get(id StreamID) (m XMessage, ok bool) {
	e, ok := s.find(id)
	if !ok {
		return m, false
	}
	return e.message(), true
}

// Range yields the entries from start to stop, both included, oldest first. It
// costs O(the size of a node) to start, and O(its size) for each entry. The
// stream must not be written meanwhile.
func (s *Stream) Range(start, stop StreamID) iter.Seq[XMessage] {
	return streamCopies(s.ascend(start, stop))
}

// RevRange is like [Stream.Range], but goes from stop back to start.
func (s *Stream) RevRange(stop, start StreamID) iter.Seq[XMessage] {
	return streamCopies(s.descend(stop, start))
}

// All is the [Stream.Range] of every entry.
func (s *Stream) All() iter.Seq[XMessage] { return s.Range(StreamID{}, MaxStreamID()) }

// Backward is the [Stream.RevRange] of every entry.
func (s *Stream) Backward() iter.Seq[XMessage] { return s.RevRange(MaxStreamID(), StreamID{}) }

func streamCopies(entries iter.Seq[streamEntry]) iter.Seq[XMessage] {
	return func(yield func(XMessage) bool) {
		for e := range entries {
			if !yield(e.message()) {
				return
			}
		}
	}
}

// streamMessages copies out the first count of entries.
func streamMessages(entries iter.Seq[streamEntry], count int) []XMessage {
	var messages []XMessage
	for e := range entries {
		if len(messages) >= count {
			break
		}
		messages = append(messages, e.message())
	}
	return messages
}

const streamNoLimit = math.MaxInt

// streamLimit reads a count in which 0 or less is no limit.
func streamLimit(count int) int {
	if count <= 0 {
		return streamNoLimit
	}
	return count
}

// nodeFor returns the only node that can hold id: the last to begin at or before it.
func (s *Stream) nodeFor(id StreamID) *streamNode {
	_, n, _ := s.nodes.Floor(id.key())
	return n
}

func (s *Stream) find(id StreamID) (streamEntry, bool) {
	if n := s.nodeFor(id); n != nil {
		for e := range n.forward {
			if !e.isDeleted() && !e.id.before(id) {
				return e, e.id == id
			}
		}
	}
	return streamEntry{}, false
}

// ascend yields the live entries from start up to stop.
func (s *Stream) ascend(start, stop StreamID) iter.Seq[streamEntry] {
	return func(yield func(streamEntry) bool) {
		var from StreamID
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
func (s *Stream) descend(stop, start StreamID) iter.Seq[streamEntry] {
	return func(yield func(streamEntry) bool) {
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

// after yields the live entries that come after id.
func (s *Stream) after(id StreamID) iter.Seq[streamEntry] {
	// An idle reader asks this again and again, so it must not cost a seek.
	if !id.before(s.lastID) {
		return func(func(streamEntry) bool) {}
	}
	start, _ := id.Next()
	return s.ascend(start, MaxStreamID())
}

// topID returns the ID of the last live entry, or 0-0.
func (s *Stream) topID() StreamID { return streamFirstID(s.descend(MaxStreamID(), StreamID{})) }

// streamFirstID returns the ID of the first of entries, or 0-0 if there are none.
func streamFirstID(entries iter.Seq[streamEntry]) StreamID {
	for e := range entries {
		return e.id
	}
	return StreamID{}
}
