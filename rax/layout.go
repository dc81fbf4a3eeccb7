package rax

import "slices"

// maxLayoutBytes is where a Layout cuts a run or a path. A fork is never longer.
const maxLayoutBytes = 256

// A Layout describes a window of a tree's nodes, listed so that each comes
// before its children, and children from left to right. It shares no memory with
// the tree.
type Layout struct {
	_         struct{}
	Len       int // keys in the whole tree
	NodeCount int // nodes in the whole tree
	From      int // the index of Nodes[0] among them; the root's is 0
	Nodes     []NodeLayout
}

// A NodeLayout describes one node.
type NodeLayout struct {
	_        struct{}
	Parent   int    // the parent's index in the whole tree; -1 for the root
	Branch   int    // which of the parent's children this is
	Depth    int    // nodes above this one
	Children int    // 0 for a leaf, 1 for a run, more for a fork
	Bytes    []byte // a fork's byte for each child, or at most 256 of a run's
	BytesLen int    // the true length of Bytes
	Path     []byte // at most the first 256 bytes spelled on the way here
	PathLen  int    // the true length of Path
	IsKey    bool   // whether the path is a key
}

// Layout describes up to count nodes, starting at index from. Both are clamped
// to what exists. It costs O(from + count).
func (t *Tree[V]) Layout(from, count int) Layout {
	from = min(max(from, 0), t.NodeCount())
	w := layoutWalk[V]{
		Layout: Layout{Len: t.keys, NodeCount: t.NodeCount(), From: from},
		end:    from + min(max(count, 0), t.NodeCount()-from),
	}
	if w.end > from {
		w.visit(&t.root, NodeLayout{Parent: -1, Path: make([]byte, 0, maxLayoutBytes)})
	}
	return w.Layout
}

type layoutWalk[V any] struct {
	Layout
	next, end int // node indexes
}

// visit numbers n and the nodes below it. place holds what n's parent knows.
func (w *layoutWalk[V]) visit(n *node[V], place NodeLayout) {
	index := w.next
	w.next++
	if index >= w.From {
		w.Nodes = append(w.Nodes, n.layout(place))
	}
	for i := 0; i < n.degree() && w.next < w.end; i++ {
		label := n.label(i)
		w.visit(n.child(i), NodeLayout{
			Parent:  index,
			Branch:  i,
			Depth:   place.Depth + 1,
			Path:    append(place.Path, label[:min(len(label), maxLayoutBytes-len(place.Path))]...),
			PathLen: place.PathLen + len(label),
		})
	}
}

func (n *node[V]) layout(place NodeLayout) NodeLayout {
	place.Path = slices.Clone(place.Path)
	place.Children, place.IsKey = n.degree(), n.isKey
	if n.out != nil {
		place.BytesLen = len(n.out.bytes)
		place.Bytes = slices.Clone(n.out.bytes[:min(place.BytesLen, maxLayoutBytes)])
	}
	return place
}
