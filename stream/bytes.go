package stream

import (
	"fmt"
	"iter"

	"github.com/marrow/marrow/listpack"
)

// Nodes yields each node's ID and its listpack as Redis stores it, oldest first,
// each in O(1). The bytes are valid until the next write, and must not be changed.
func (s *Stream) Nodes() iter.Seq2[ID, []byte] {
	return func(yield func(ID, []byte) bool) {
		for _, n := range s.nodes.All() {
			if !yield(n.id, n.pack.Bytes()) {
				return
			}
		}
	}
}

// AppendNode adds the entries of a node that [Stream.Nodes] yielded, or that Redis
// saved, in O(its size). It copies the bytes and trusts none of them: after an
// error, which names the fault, the stream is unchanged.
func (s *Stream) AppendNode(id ID, pack []byte) error {
	if s.newest != nil && !s.newest.id.before(id) {
		return fmt.Errorf("stream: node %v is out of order", id)
	}
	list, err := listpack.FromBytes(pack)
	if err != nil {
		return fmt.Errorf("stream: node %v: %w", id, err)
	}
	n := &node{id: id, pack: *list}
	top, err := n.check(s.history.LastID)
	if err != nil {
		return fmt.Errorf("stream: node %v: %w", id, err)
	}
	wasEmpty := s.length == 0
	s.linkNode(n)
	s.history.LastID = top
	s.history.EntriesAdded += int64(n.live())
	if wasEmpty && s.length > 0 {
		s.findFirstID()
	}
	return nil
}
