package rax

import (
	"slices"

	"github.com/marrow/marrow/internal/base/heapsize"
)

// A node is one position in the tree. Most nodes are leaves, so what only forks
// and runs need is kept behind a pointer.
type node[V any] struct {
	out   *edges[V] // nil in a leaf
	isKey bool
	value V
}

// edges are the ways out of a node. With one child, all the bytes lead to it.
// With more, bytes[i] leads to children[i].
type edges[V any] struct {
	bytes    []byte
	children []node[V]
}

func (n *node[V]) degree() int {
	if n.out == nil {
		return 0
	}
	return len(n.out.children)
}

func (n *node[V]) isRun() bool { return n.degree() == 1 }

func (n *node[V]) child(i int) *node[V] { return &n.out.children[i] }

// label returns the bytes that lead to child i.
func (n *node[V]) label(i int) []byte {
	if n.isRun() {
		return n.out.bytes
	}
	return n.out.bytes[i : i+1]
}

// follow returns the child whose label key begins with. If there is none, i is
// the number of children whose keys all sort before key, which is not empty.
func (n *node[V]) follow(key string) (i int, found bool) {
	switch n.degree() {
	case 0:
		return 0, false
	case 1:
		head := key[:min(len(key), len(n.out.bytes))]
		if string(n.out.bytes) < head {
			return 1, false
		}
		return 0, string(n.out.bytes) == head
	}
	return slices.BinarySearch(n.out.bytes, key[0])
}

// heapSize returns the memory of n's edges, which includes its children but not
// their edges.
func (n *node[V]) heapSize() int {
	if n.out == nil {
		return 0
	}
	return heapsize.Of[edges[V]]() + heapsize.Bytes(cap(n.out.bytes)) + heapsize.Array[node[V]](cap(n.out.children))
}

// The methods below are the only ones that change the tree's shape.

// startRun turns n into a run of bytes that leads to child.
func (t *Tree[V]) startRun(n *node[V], bytes []byte, child node[V]) {
	t.memory -= n.heapSize()
	n.out = &edges[V]{bytes: bytes, children: []node[V]{child}}
	t.memory += n.heapSize()
}

// cutRun makes two runs of n, the first with its first length bytes.
func (t *Tree[V]) cutRun(n *node[V], length int) {
	var rest node[V]
	t.startRun(&rest, slices.Clone(n.out.bytes[length:]), *n.child(0))
	t.startRun(n, slices.Clone(n.out.bytes[:length]), rest)
	t.descendants++
}

// addChild gives n, a fork or a run of one byte, a new leaf as child i.
func (t *Tree[V]) addChild(n *node[V], i int, label byte) {
	t.memory -= n.heapSize()
	n.out.bytes = slices.Insert(n.out.bytes, i, label)
	n.out.children = slices.Insert(n.out.children, i, node[V]{})
	t.memory += n.heapSize()
	t.descendants++
}

// removeChild drops child i, a leaf.
func (t *Tree[V]) removeChild(n *node[V], i int) {
	t.memory -= n.heapSize()
	if e := n.out; n.isRun() {
		n.out = nil
	} else {
		e.bytes = slices.Delete(e.bytes, i, i+1)
		e.children = slices.Delete(e.children, i, i+1)
		if len(e.children) <= cap(e.children)/4 {
			e.bytes, e.children = slices.Clone(e.bytes), slices.Clone(e.children)
		}
	}
	t.memory += n.heapSize()
	t.descendants--
}

// joinRuns restores invariant 4 at n, by absorbing the run that follows it.
func (t *Tree[V]) joinRuns(n *node[V]) {
	if !n.isRun() {
		return
	}
	if next := n.child(0); next.isRun() && !next.isKey {
		t.memory -= next.heapSize()
		t.startRun(n, slices.Concat(n.out.bytes, next.out.bytes), *next.child(0))
		t.descendants--
	}
}
