package object

import (
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/rax"
)

// A Stream is a log of entries, each some fields under an ID greater than the
// last, with the consumer groups that read it. The zero value is an empty stream
// with [DefaultLimits].
//
// Entries are packed a hundred or so to a listpack, and a radix tree files each
// listpack under the ID that it began with:
//
//	rax ─┬─ 1700-0 ── [ master: task | 0 0 wash | 0 1 dry  | 2 0 fold ]
//	     └─ 1703-0 ── [ master: task | 0 0 iron | 4 0 pack ]
//
// Within a listpack an ID is a small difference, and field names that match the
// master entry's are left out, so an entry costs little more than its values.
// Finding one is a seek in the tree and a walk along one listpack, whose size
// [Limits] bounds: "O(the size of a node)" below.
//
// A method that depends on the time takes it as an argument.
type Stream struct {
	header
	nodes          rax.Tree[*streamNode]
	oldest, newest *streamNode // the first and last of nodes, where trims and adds work
	length         int         // live entries
	groups         rax.Tree[*streamGroup]
	memory         int // of the nodes and groups that the two trees point to

	firstID      StreamID // of the first live entry, or 0-0
	lastID       StreamID // no entry is after it, and the next must be
	maxDeletedID StreamID // the greatest that Delete has removed
	entriesAdded int64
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
func (s *Stream) Len() int { return s.length }

// LastID returns the ID that the next entry must come after, in O(1). Deleting the
// last entry does not take it back.
func (s *Stream) LastID() StreamID { return s.lastID }

// MemoryUsage returns the heap bytes of the stream and its groups, in O(1).
func (s *Stream) MemoryUsage() int {
	return streamSize + s.nodes.MemoryUsage() + s.groups.MemoryUsage() + s.memory
}

// Clone returns a copy of the stream and its groups, in O(their size).
func (s *Stream) Clone() *Stream { return s.clone(s.owner).(*Stream) }

func (s *Stream) clone(o *owner) Value {
	c := &Stream{
		header:       header{owner: o},
		nodes:        *s.nodes.CloneFunc((*streamNode).clone),
		length:       s.length,
		groups:       *s.groups.CloneFunc((*streamGroup).clone),
		firstID:      s.firstID,
		lastID:       s.lastID,
		maxDeletedID: s.maxDeletedID,
		entriesAdded: s.entriesAdded,
	}
	_, c.oldest, _ = c.nodes.First()
	_, c.newest, _ = c.nodes.Last()
	c.memory = c.measure()
	return c
}

// measure works out afresh what s.memory keeps track of.
func (s *Stream) measure() (memory int) {
	for _, n := range s.nodes.All() {
		memory += n.memoryUsage()
	}
	for _, g := range s.groups.All() {
		memory += g.memoryUsage()
		for _, c := range g.consumers.All() {
			memory += c.memoryUsage()
		}
	}
	return memory
}
