package skiplist

// The most that a Layout describes.
const (
	maxLayoutNodes   = 4096
	maxLayoutPayload = 256
)

// A Layout describes a window of a list's nodes.
type Layout struct {
	_     struct{}
	Len   int          // nodes in all
	Head  []LinkLayout // one for each level in use, from level 0
	Nodes []NodeLayout // those in the window
}

// A NodeLayout describes one node.
type NodeLayout struct {
	_         struct{}
	Rank      int
	Score     float64
	Member    []byte       // cut at 256 bytes
	MemberLen int          // before cutting
	Links     []LinkLayout // its tower, from level 0
	Backward  int          // the rank that its backward link leads to; -1 for nothing
}

// A LinkLayout describes one forward link.
type LinkLayout struct {
	_    struct{}
	To   int // the rank that it leads to; -1 for nothing
	Span int // 0 for a link to nothing
}

// Layout describes count nodes, starting at rank from, in O(log n + count). The
// window is clamped to the list and to 4096 nodes.
func (l *List) Layout(from, count int) Layout {
	layout := Layout{Len: l.length, Head: l.head.towerLayout(l.levels, -1)}
	rank := min(max(from, 0), l.length)
	for n := range l.Range(rank, rank+min(count, maxLayoutNodes)) {
		member := n.member()
		layout.Nodes = append(layout.Nodes, NodeLayout{
			Rank:      rank,
			Score:     n.score,
			Member:    []byte(member[:min(len(member), maxLayoutPayload)]),
			MemberLen: len(member),
			Links:     n.towerLayout(n.height(), rank),
			Backward:  rank - 1,
		})
		rank++
	}
	return layout
}

func (n *Node) towerLayout(levels, rank int) []LinkLayout {
	links := make([]LinkLayout, levels)
	for level := range links {
		links[level] = n.linkLayout(level, rank)
	}
	return links
}

func (n *Node) linkLayout(level, rank int) LinkLayout {
	to, span := n.at(level)
	if to.next == nil {
		return LinkLayout{To: -1}
	}
	return LinkLayout{To: rank + span, Span: span}
}
