package skiplist

import (
	"math/bits"
	"math/rand/v2"
)

// A trail records where a search went down from each level. Those are the nodes
// whose links an insert or a delete must mend.
type trail [maxHeight]stop

type stop struct {
	node   *Node
	passed int // nodes up to and including this one; 0 for the head
}

// descend is the one search. It follows every link that pass accepts, given the
// rank of the node that it leads to, and returns the first node that was not
// passed, which has rank t[0].passed. pass must accept a prefix of the list.
func (l *List) descend(t *trail, pass func(to link, rank int) bool) link {
	n, passed := l.head, 0
	var declined link
	for level := l.levels - 1; level >= 0; level-- {
		for {
			to, span := n.at(level)
			if to.next == declined.next || !pass(to, passed+span-1) {
				declined = to
				break
			}
			n, passed = to.next, passed+span
		}
		t[level] = stop{n, passed}
	}
	return declined
}

// precedes reports whether the link leads to a node that sorts before the given
// one. Only a tie makes it look at the node.
func (to link) precedes(score float64, member string) bool {
	return to.score < score || to.score == score && to.next.member() < member
}

// seek lays a trail to where the pair belongs, and returns its node if it is there.
func (l *List) seek(t *trail, score float64, member string) *Node {
	to := l.descend(t, func(to link, _ int) bool { return to.precedes(score, member) })
	if to.next != nil && to.score == score && to.next.member() == member {
		return to.next
	}
	return nil
}

// seekRank lays a trail to the node of a rank, and returns it.
func (l *List) seekRank(t *trail, rank int) *Node {
	if rank == 0 { // as in a priority queue: nothing is passed at any level
		for level := range l.levels {
			t[level] = stop{node: l.head}
		}
		return l.First()
	}
	return l.descend(t, func(_ link, r int) bool { return r < rank }).next
}

// Find returns the node with this score and member, in O(log n).
func (l *List) Find(score float64, member string) (n *Node, ok bool) {
	var t trail
	n = l.seek(&t, score, member)
	return n, n != nil
}

// Rank returns how many nodes sort before this score and member, and whether the
// pair itself is present, in O(log n).
func (l *List) Rank(score float64, member string) (rank int, ok bool) {
	var t trail
	n := l.seek(&t, score, member)
	return t[0].passed, n != nil
}

// RankOf returns how many nodes sort before n, which must be in the list, in
// O(log n).
//
// A search of a long list mostly waits for memory, one node after another. So
// while it comes down, its goal climbs to meet it, by each node's top link, and
// the two wait at the same time.
func (l *List) RankOf(n *Node) int {
	const near = 1 << 10 // nodes farther apart than this are few, and in the cache
	var fence *Node      // the last that the search declined; a climb cannot jump it
	fenceRank, climbed := 0, 0
	l.count(func(to link, rank int) bool {
		switch {
		case n == fence:
			return false
		case !to.precedes(n.score, n.member()):
			fence, fenceRank = to.next, rank
			return false
		case fence != nil && fenceRank-rank < near:
			top, span := n.at(n.height() - 1)
			n, climbed = top.next, climbed+span
		}
		return true
	})
	return fenceRank - climbed
}

// At returns the node of a rank, in O(log n).
func (l *List) At(rank int) (n *Node, ok bool) {
	switch {
	case rank < 0 || rank >= l.length:
		return nil, false
	case rank == l.length-1:
		return l.tail, true
	}
	var t trail
	return l.seekRank(&t, rank), true
}

// Random returns a node, each as likely as any other, in O(log n). A nil src
// means the global source.
func (l *List) Random(src rand.Source) (n *Node, ok bool) {
	rank, _ := bits.Mul64(draw(src), uint64(l.length))
	return l.At(int(rank))
}

// A Step is a link that a search looked at.
type Step struct {
	_        struct{}
	Level    int
	From     int  // the rank of the node that has the link; -1 for the head
	Span     int  // 0 for a link to nothing
	Followed bool // if not, the search went down a level from From
}

// Path returns the steps of a search for this score and member, in O(log n). The
// spans of those that were followed add up to what [List.Rank] returns, and the
// last step is the link to the node itself, if it is present.
func (l *List) Path(score float64, member string) []Step {
	var t trail
	l.seek(&t, score, member)
	var path []Step
	n, rank := l.head, -1
	for level := l.levels - 1; level >= 0; level-- {
		for n != t[level].node {
			to, span := n.at(level)
			path = append(path, Step{Level: level, From: rank, Span: span, Followed: true})
			n, rank = to.next, rank+span
		}
		path = append(path, Step{Level: level, From: rank, Span: n.linkLayout(level, rank).Span})
	}
	return path
}
