package skiplist

import (
	"unsafe"

	"github.com/marrow/marrow/internal/base/heapsize"
)

// This is the only file that uses unsafe. Go has no struct that ends in an array
// of varying length, and a slice would cost each node 24 bytes and a second
// allocation. So a node is allocated as the first field of a struct that has
// room for its upper levels, and finds them just past its own end:
//
//	| member | score | backward | level 0 | level 1 | level 2 | ...
//	|<--------- Node, 48 bytes ---------->|<-- 24 bytes each --
//
// The collector knows the whole struct's type, and so sees every pointer in it.

// A Node is a member and its score, in a list. Use it only through the pointer
// that the list gave out.
type Node struct {
	member   *byte
	shape    uint64 // the member's length << 8 | the node's height
	score    float64
	backward *Node // nil in the first node
	bottom   link
}

// A link leads to the next node of one level.
type link struct {
	next  *Node
	score float64 // next's
}

// An upperLink is a link above level 0. One that leads nowhere spans the rest
// of the list, which spares inserts and deletes a special case.
type upperLink struct {
	link
	span int
}

// Member returns the node's member, in O(1).
func (n *Node) Member() string { return unsafe.String(n.member, n.shape>>8) }

// Score returns the node's score, in O(1).
func (n *Node) Score() float64 { return n.score }

// Next returns the node after n, or nil, in O(1).
func (n *Node) Next() *Node { return n.bottom.next }

// Prev returns the node before n, or nil, in O(1).
func (n *Node) Prev() *Node { return n.backward }

func (n *Node) height() int { return int(n.shape & 0xff) }

// upper returns n's link at a level above 0.
func (n *Node) upper(level int) *upperLink {
	if uint(level-1) >= uint(n.height()-1) {
		panic("skiplist: no such level")
	}
	offset := unsafe.Sizeof(*n) + uintptr(level-1)*unsafe.Sizeof(upperLink{})
	return (*upperLink)(unsafe.Add(unsafe.Pointer(n), offset))
}

// at returns n's link at any level, and its span.
func (n *Node) at(level int) (l link, span int) {
	if level == 0 {
		return n.bottom, 1
	}
	u := n.upper(level)
	return u.link, u.span
}

type tower[Upper any] struct {
	Node
	_ Upper
}

// A towerClass is one of the sizes in which nodes are allocated.
type towerClass struct {
	allocate func() *Node
	bytes    int
}

func classOf[Upper any]() towerClass {
	return towerClass{func() *Node { return &new(tower[Upper]).Node }, heapsize.Of[tower[Upper]]()}
}

// classes is indexed by height. Only one node in 256 is taller than 4, so those
// are rounded up.
var classes = func() (c [maxHeight + 1]towerClass) {
	c[1] = towerClass{func() *Node { return new(Node) }, heapsize.Of[Node]()}
	c[2] = classOf[[1]upperLink]()
	c[3] = classOf[[2]upperLink]()
	c[4] = classOf[[3]upperLink]()
	c[8] = classOf[[7]upperLink]()
	c[maxHeight] = classOf[[maxHeight - 1]upperLink]()
	for height := maxHeight; height > 0; height-- {
		if c[height].allocate == nil {
			c[height] = c[height+1]
		}
	}
	return c
}()

func newNode(score float64, member string, height int) *Node {
	n := classes[height].allocate()
	n.member, n.shape, n.score = unsafe.StringData(member), uint64(len(member))<<8|uint64(height), score
	return n
}

func (n *Node) memoryUsage() int {
	return classes[n.height()].bytes + heapsize.Bytes(len(n.Member()))
}
