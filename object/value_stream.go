package object

import (
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/stream"
)

// A Stream is a log of entries, each some fields under an ID greater than the
// last, with the consumer groups that read it. The zero value is an empty stream
// with [DefaultLimits].
//
// It wraps a [stream.Stream], whose package explains the structure. Entries are
// packed into nodes, whose size [Limits] bounds: "O(the size of a node)" below.
//
// A method that depends on the time takes it as an argument.
type Stream struct {
	header
	body stream.Stream
	// mayDiverge is set by the replay of an effect whose result depends on packing.
	// See [Stream.replayOldTrim].
	mayDiverge bool
}

var streamSize = heapsize.Of[Stream]()

// NewStream returns an empty stream, in O(1).
func NewStream(limits Limits) *Stream { return newStream(newOwner(limits)) }

func newStream(o *owner) *Stream { return &Stream{header: header{owner: o}} }

// Type returns [TypeStream], in O(1).
func (*Stream) Type() Type { return TypeStream }

// Encoding returns [EncodingStream], the only one, in O(1).
func (*Stream) Encoding() Encoding { return EncodingStream }

// Len returns the number of entries, in O(1).
func (s *Stream) Len() int { return s.body.Len() }

// LastID returns the ID that the next entry must come after, in O(1). Deleting the
// last entry does not take it back.
func (s *Stream) LastID() StreamID { return StreamID(s.body.History().LastID) }

// MemoryUsage returns the heap bytes of the stream and its groups, in O(1).
func (s *Stream) MemoryUsage() int { return streamSize + s.body.MemoryUsage() }

// Check verifies every invariant of the stream, in O(its size).
func (s *Stream) Check() error { return s.body.Check() }

// Clone returns a copy of the stream and its groups, in O(their size).
func (s *Stream) Clone() *Stream { return s.clone(s.owner).(*Stream) }

func (s *Stream) clone(o *owner) Value {
	return &Stream{header: header{owner: o}, body: *s.body.Clone(), mayDiverge: s.mayDiverge}
}
