package adlist

import "fmt"

// maxLayoutValue is the most of one value that a Layout copies.
const maxLayoutValue = 256

// A Layout describes a window of a list's nodes. It shares no memory with the list.
type Layout struct {
	_ struct{}

	Len   int // of the whole list
	From  int // the index of Nodes[0]
	Nodes []NodeLayout
}

// A NodeLayout describes one node.
type NodeLayout struct {
	_ struct{}

	Value    []byte // the value as fmt.Print writes it, cut at 256 bytes
	ValueLen int    // before it was cut
	HasPrev  bool
	HasNext  bool
}

// Layout describes up to count nodes, starting with node from; both are clamped
// to what exists. It takes O(count), after walking to the first.
func (l *List[T]) Layout(from, count int) Layout {
	layout := Layout{Len: l.length, From: min(max(from, 0), l.length)}
	for n := l.Index(layout.From); n != nil && len(layout.Nodes) < count; n = n.next {
		text, ok := any(n.Value).(string)
		if !ok {
			text = fmt.Sprint(n.Value)
		}
		layout.Nodes = append(layout.Nodes, NodeLayout{
			Value:    []byte(text[:min(len(text), maxLayoutValue)]),
			ValueLen: len(text),
			HasPrev:  n.prev != nil,
			HasNext:  n.next != nil,
		})
	}
	return layout
}
