package skiplist

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
)

const maxHeight = 32

var (
	// ErrNaN is returned for a score that is not a number, and so has no place in any order.
	ErrNaN = errors.New("skiplist: score is not a number")
	// ErrDuplicate is returned when another node has both the same score and the same member.
	ErrDuplicate = errors.New("skiplist: member is already present with that score")
)

// A List is a skiplist. The zero value is empty, and draws its nodes' heights
// from the global source of math/rand/v2. A List must not be copied while in use.
type List struct {
	head   *Node // holds no member and has every level; nil until the first insert
	tail   *Node
	length int
	levels int // the height of the tallest node
	bytes  int
	src    rand.Source
}

// New returns an empty list that draws its nodes' heights from src, in O(1).
func New(src rand.Source) *List { return &List{src: src} }

// SetSource changes where the heights of new nodes come from, in O(1). A nil src
// means the global source.
func (l *List) SetSource(src rand.Source) { l.src = src }

// Len returns the number of nodes, in O(1).
func (l *List) Len() int { return l.length }

// MemoryUsage returns the heap bytes taken by the nodes and their members, in O(1).
func (l *List) MemoryUsage() int { return l.bytes }

// First returns the lowest node, or nil, in O(1).
func (l *List) First() *Node {
	if l.head == nil {
		return nil
	}
	return l.head.Next()
}

// Last returns the highest node, or nil, in O(1).
func (l *List) Last() *Node { return l.tail }

// Insert adds a member and returns its node, in O(log n). A member longer than
// [MaxInline] is shared, not copied. It returns [ErrNaN] or [ErrDuplicate].
func (l *List) Insert(score float64, member string) (*Node, error) {
	if math.IsNaN(score) {
		return nil, ErrNaN
	}
	l.init()
	var t trail
	if l.seek(&t, score, member) != nil {
		return nil, ErrDuplicate
	}
	n := newNode(score, member, l.randomHeight())
	l.link(&t, n)
	return n, nil
}

func (l *List) init() {
	if l.head == nil {
		l.head = newNode(0, "", maxHeight)
		l.bytes = l.head.memoryUsage()
	}
}

// randomHeight returns 1, plus 1 for each pair of zero bits in a row: each level
// is reached from the one below with probability 1/4.
func (l *List) randomHeight() int {
	return min(1+bits.TrailingZeros64(draw(l.src))/2, maxHeight)
}

func draw(src rand.Source) uint64 {
	if src == nil {
		return rand.Uint64()
	}
	return src.Uint64()
}

// Delete removes the node with this score and member, and reports whether there
// was one, in O(log n).
func (l *List) Delete(score float64, member string) bool {
	var t trail
	n := l.seek(&t, score, member)
	if n != nil {
		l.unlink(&t, n)
	}
	return n != nil
}

// Rescore gives n a new score and moves it to its new place, in O(log n). It
// returns [ErrNaN] or [ErrDuplicate], and panics if n is not in the list.
func (l *List) Rescore(n *Node, score float64) error {
	if math.IsNaN(score) {
		return ErrNaN
	}
	var from, to trail
	if l.seek(&from, n.score, n.member()) != n {
		panic("skiplist: Rescore of a node that is not in the list")
	}
	staysPut := (n.Prev() == nil || n.Prev().score < score) && (n.Next() == nil || score < n.Next().score)
	l.unlink(&from, n)
	place := &from
	if !staysPut {
		if l.seek(&to, score, n.member()) != nil {
			l.link(&from, n)
			return ErrDuplicate
		}
		place = &to
	}
	n.score = score
	l.link(place, n)
	return nil
}

// link puts n where the trail ends.
func (l *List) link(t *trail, n *Node) {
	for ; l.levels < n.height(); l.levels++ {
		t[l.levels] = stop{node: l.head}
		if l.levels > 0 {
			*l.head.upper(l.levels) = upperLink{span: l.length}
		}
	}
	toN := link{n, n.score}
	for level := 1; level < l.levels; level++ {
		before := t[level].node.upper(level)
		if level >= n.height() {
			before.span++ // it passes over n
			continue
		}
		// n cuts the link in two.
		between := t[0].passed - t[level].passed
		*n.upper(level) = upperLink{before.link, before.span - between}
		*before = upperLink{toN, between + 1}
	}
	prev := t[0].node
	n.forward, prev.forward = prev.forward, n
	back := l.backwardOf(n.Next())
	n.backward, *back = *back, n
	l.length++
	l.bytes += n.memoryUsage()
}

// unlink takes out n, which is where the trail ends. The trail stays good, and
// then ends at the node after n.
func (l *List) unlink(t *trail, n *Node) {
	for level := 1; level < l.levels; level++ {
		before := t[level].node.upper(level)
		if level < n.height() {
			after := n.upper(level)
			*before = upperLink{after.link, before.span + after.span}
			*after = upperLink{}
		}
		before.span--
	}
	t[0].node.forward = n.forward
	*l.backwardOf(n.Next()) = n.backward
	n.forward, n.backward = nil, nil // whoever still holds n must not keep the rest alive
	l.length--
	l.bytes -= n.memoryUsage()
	for l.levels > 0 {
		if top, _ := l.head.at(l.levels - 1); top.next != nil {
			break
		}
		l.levels--
	}
}

// backwardOf returns n's backward link. The tail is that of the end of the list.
func (l *List) backwardOf(n *Node) **Node {
	if n == nil {
		return &l.tail
	}
	return &n.backward
}

// Clone returns a list of the same shape, in O(n). It shares the long members,
// and the source of heights.
func (l *List) Clone() *List {
	c := New(l.src)
	var end trail
	for n := l.First(); n != nil; n = n.Next() {
		c.init()
		copied := newNode(n.score, n.member(), n.height())
		c.link(&end, copied)
		for level := range copied.height() {
			end[level] = stop{copied, c.length}
		}
	}
	return c
}
