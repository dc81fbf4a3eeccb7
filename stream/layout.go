package stream

import (
	"github.com/marrow/marrow/listpack"
	"github.com/marrow/marrow/rax"
)

// A Layout describes how a stream's entries are stored. It shares no memory with
// the stream.
type Layout struct {
	_   struct{}
	Len int // live entries in the whole stream
	// Tree is a window of the radix tree. Its keys are the IDs of the stream's nodes.
	Tree rax.Layout
	// Nodes describes the stream's node at each key in that window.
	Nodes []NodeLayout
	// Newest is the first items of the newest node, or nil if there are no nodes.
	Newest *listpack.Layout
}

// A NodeLayout describes one node.
type NodeLayout struct {
	_          struct{}
	ID         ID
	Live       int // entries
	Tombstones int
	Size       int // of the listpack, in bytes
}

// Layout describes up to count of the radix tree's own nodes, starting at index
// from, and the first count items of the newest listpack. Both numbers are clamped
// to what exists. It costs O(from + count).
func (s *Stream) Layout(from, count int) Layout {
	l := Layout{Len: s.length, Tree: s.nodes.Layout(from, count)}
	for _, branch := range l.Tree.Nodes {
		if n, ok := s.nodes.Get(string(branch.Path)); ok {
			l.Nodes = append(l.Nodes, NodeLayout{ID: n.id, Live: n.live(), Tombstones: n.deleted(), Size: n.pack.Size()})
		}
	}
	if s.newest != nil {
		l.Newest = new(s.newest.pack.Layout(0, count))
	}
	return l
}

// ItemsLayout describes up to count items of one node's listpack, starting at
// index from. Nodes count from 0, the oldest first, and it returns nil if there is
// no such node. It costs O(node + from + count).
func (s *Stream) ItemsLayout(node, from, count int) *listpack.Layout {
	for _, n := range s.nodes.All() {
		if node == 0 {
			return new(n.pack.Layout(from, count))
		}
		node--
	}
	return nil
}
