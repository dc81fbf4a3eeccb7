package object

import (
	"iter"
	"math"

	"github.com/marrow/marrow/stream"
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
	e, ok := s.body.Get(stream.ID(id))
	return xmessageOf(e), ok
}

// Range yields the entries from start to stop, both included, oldest first. It
// costs O(the size of a node) to start, and O(its size) for each entry. The
// stream must not be written meanwhile.
func (s *Stream) Range(start, stop StreamID) iter.Seq[XMessage] {
	return xmessagesOf(s.body.Range(stream.ID(start), stream.ID(stop)))
}

// RevRange is like [Stream.Range], but goes from stop back to start.
func (s *Stream) RevRange(stop, start StreamID) iter.Seq[XMessage] {
	return xmessagesOf(s.body.RevRange(stream.ID(stop), stream.ID(start)))
}

// All is the [Stream.Range] of every entry.
func (s *Stream) All() iter.Seq[XMessage] { return s.Range(StreamID{}, MaxStreamID()) }

// Backward is the [Stream.RevRange] of every entry.
func (s *Stream) Backward() iter.Seq[XMessage] { return s.RevRange(MaxStreamID(), StreamID{}) }

// after is the [Stream.Range] of the entries that come after id.
func (s *Stream) after(id StreamID) iter.Seq[XMessage] {
	return func(yield func(XMessage) bool) {
		if start, ok := id.Next(); ok {
			s.Range(start, MaxStreamID())(yield)
		}
	}
}

func xmessageOf(e stream.Entry) XMessage { return XMessage{ID: StreamID(e.ID), Fields: e.Fields} }

func xmessagesOf(entries iter.Seq[stream.Entry]) iter.Seq[XMessage] {
	return func(yield func(XMessage) bool) {
		for e := range entries {
			if !yield(xmessageOf(e)) {
				return
			}
		}
	}
}

// firstMessages collects up to count messages.
func firstMessages(messages iter.Seq[XMessage], count int) []XMessage {
	if count <= 0 {
		return nil
	}
	var first []XMessage
	for m := range messages {
		if first = append(first, m); len(first) == count {
			break
		}
	}
	return first
}

const streamNoLimit = math.MaxInt

// streamLimit reads a count in which 0 or less is no limit.
func streamLimit(count int) int {
	if count <= 0 {
		return streamNoLimit
	}
	return count
}
