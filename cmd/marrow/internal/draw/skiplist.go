package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/skiplist"
)

const (
	// memberColumns is how much of a member fits under a tower.
	memberColumns = 10

	// headRank stands for the head where a link begins, and nowhere where one ends.
	headRank, nowhere = -1, -1
)

// Skiplist draws a skiplist's towers, spans and backward links, and the path of
// a search if there is one.
func Skiplist(now, before *skiplist.Layout, path []skiplist.Step) Panel {
	t := towers{Layout: now, path: path, before: before}
	if len(now.Nodes) > 0 {
		t.first = now.Nodes[0].Rank
	}
	heading := fmt.Sprintf("skiplist: %s on %s", Count(now.Len, "node"), Count(len(now.Head), "level"))
	notes := []string{"The number on a link is its span: how many nodes it moves forward. Dashed arrows are backward links."}
	if path != nil {
		notes = append(notes, t.sum())
	}
	if slices.ContainsFunc(now.Nodes, t.isNew) {
		notes = append(notes, "The node with a heavy outline has just been written.")
	}
	return Panel{heading, "skiplist", t, notes}
}

type towers struct {
	*skiplist.Layout
	before *skiplist.Layout
	path   []skiplist.Step
	first  int // the rank of the window's first node
}

// hiddenAfter returns how many nodes lie beyond the window.
func (t towers) hiddenAfter() int { return t.Len - t.first - len(t.Nodes) }

// isNew reports whether the last write added n, or changed its score.
func (t towers) isNew(n skiplist.NodeLayout) bool {
	if t.before == nil || t.before.Len > t.Len {
		return false
	}
	old := t.before.Nodes
	if len(old) > 0 && old[0].Rank > 0 && n.Score <= old[0].Score {
		return false // it may have been pushed into view
	}
	return !slices.ContainsFunc(old, func(o skiplist.NodeLayout) bool {
		return o.Score == n.Score && string(o.Member) == string(n.Member)
	})
}

// step returns what the search did with the link of a node at a level.
func (t towers) step(rank, level int) (step skiplist.Step, visited bool) {
	i := slices.IndexFunc(t.path, func(s skiplist.Step) bool { return s.From == rank && s.Level == level })
	if i < 0 {
		return step, false
	}
	return t.path[i], true
}

// target returns the rank at which the search ended, or nowhere.
func (t towers) target() int {
	if len(t.path) == 0 {
		return nowhere
	}
	return t.path[len(t.path)-1].From + 1
}

// sum spells out how the search's spans add up to a rank.
func (t towers) sum() string {
	var terms []string
	passed := 0 // on the present level, which ends with a link that is not followed
	for _, s := range t.path {
		if s.Followed {
			passed += s.Span
		} else if passed > 0 {
			terms, passed = append(terms, fmt.Sprintf("%d on L%d", passed, s.Level)), 0
		}
	}
	if terms == nil {
		return "The search passes no node, so the rank is 0."
	}
	return fmt.Sprintf("The search passes %s: %s before the member, so the rank is %d.", strings.Join(terms, " + "), Count(t.target(), "node"), t.target())
}

func memberLabel(n skiplist.NodeLayout) string { return label(n.Member, n.MemberLen, memberColumns) }

func scoreLabel(n skiplist.NodeLayout) string {
	format := byte('g')
	if n.Score > -1e15 && n.Score < 1e15 && n.Score == float64(int64(n.Score)) {
		format = 'f'
	}
	return strconv.FormatFloat(n.Score, format, -1, 64)
}

// text turns the list on its side, one node a line, so that it fits a terminal.
func (t towers) text(int) []string {
	const column = 8
	row := func(name string, rank int, links []skiplist.LinkLayout) string {
		line := fmt.Sprintf("%6s  ", name)
		for level := range t.Head {
			cell := " |"
			if level < len(links) {
				cell = fmt.Sprintf("[%d]", links[level].Span)
			}
			if s, _ := t.step(rank, level); s.Followed {
				cell += "+"
			}
			line += pad(cell, max(column, len(strconv.Itoa(t.Len))+4))
		}
		return line
	}
	heading := "  rank  "
	for level := range t.Head {
		heading += pad(fmt.Sprintf("L%d", level), max(column, len(strconv.Itoa(t.Len))+4))
	}
	lines := append([]string{heading + "score, member", row("head", headRank, t.Head)}, gapLine(t.first, "node")...)
	for _, n := range t.Nodes {
		line := row(strconv.Itoa(n.Rank), n.Rank, n.Links) + scoreLabel(n) + " " + quote(n.Member, n.MemberLen, labelColumns) + star(t.isNew(n))
		if n.Rank == t.target() {
			line += "  <== found"
		}
		lines = append(lines, line)
	}
	lines = append(lines, gapLine(t.hiddenAfter(), "node")...)
	lines = append(lines, "[n] is a link with a span of n; | is a link that passes over the node.")
	if t.path != nil {
		lines = append(lines, "+ marks a link followed. "+t.sum())
	}
	return lines
}
