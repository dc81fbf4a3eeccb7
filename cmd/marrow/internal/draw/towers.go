package draw

import (
	"fmt"
	"strconv"

	"github.com/marrow/marrow/skiplist"
)

const (
	levelHeight = 30
	towerGap    = 28
)

// A column is the place of a tower, or of something that stands for towers.
type column struct{ left, right int }

func (c column) middle() int { return (c.left + c.right) / 2 }
func (c column) width() int  { return c.right - c.left }

// A skyline is towers placed side by side:
//
//	head  (earlier)  node node node  (later)  end
type skyline struct {
	towers
	head, earlier, later, end column
	nodes                     []column
	top, ground               int // of the levels; scores and members lie below
}

func (t towers) skyline(top int) skyline {
	s := skyline{towers: t, top: top, ground: top + len(t.Head)*levelHeight}
	x := 0
	next := func(width int) column {
		c := column{x, x + width}
		x = c.right + max(towerGap, dataFont.width("+"+strconv.Itoa(t.Len))+8)
		return c
	}
	s.head = next(52)
	if t.first > 0 {
		s.earlier = next(smallFont.width(strconv.Itoa(t.first)) + 32)
	}
	for _, n := range t.Nodes {
		s.nodes = append(s.nodes, next(12+max(34, dataFont.width(memberLabel(n)), dataFont.width(scoreLabel(n)))))
	}
	if t.hiddenAfter() > 0 {
		s.later = next(smallFont.width(strconv.Itoa(t.hiddenAfter())) + 32)
	}
	s.end = next(34)
	return s
}

// columnOf returns where a link to this rank ends.
func (s skyline) columnOf(rank int) column {
	switch {
	case rank == nowhere:
		return s.end
	case rank < s.first:
		return s.earlier
	case rank < s.first+len(s.nodes):
		return s.nodes[rank-s.first]
	}
	return s.later
}

func (s skyline) levelTop(level int) int { return s.ground - (level+1)*levelHeight }

func (t towers) svg(c *canvas, top int) {
	s := t.skyline(top + 4)
	c.cell(s.end.left, s.top, s.end.width(), s.ground-s.top, inkEnd, plainPen, smallFont, "nil")
	s.hidden(c, s.earlier, t.first)
	s.hidden(c, s.later, t.hiddenAfter())
	s.tower(c, s.head, headRank, t.Head, inkHeader)
	for i, name := range []string{"score", "member", "rank"} {
		c.text(s.head.right, s.ground+18+i*25, smallFont.right(), name)
	}
	entered := 0 // levels on which a link from the earlier nodes has been drawn
	for i, n := range t.Nodes {
		for ; t.first > 0 && entered < len(n.Links); entered++ {
			if to := t.Head[entered].To; to != nowhere && to < t.first {
				step, _ := s.stepInto(n.Rank, entered)
				s.link(c, s.earlier, s.nodes[i], entered, step.Span, step.Followed)
			}
		}
		c.group(marked("node", t.isNew(n)), func() { s.node(c, s.nodes[i], n) })
	}
}

// stepInto returns the step of the search, if any, that led to a node on a level.
func (s skyline) stepInto(rank, level int) (skiplist.Step, bool) {
	for _, step := range s.path {
		if step.Followed && step.Level == level && step.From+step.Span == rank {
			return step, true
		}
	}
	return skiplist.Step{Span: unknownSpan}, false
}

// unknownSpan is the span of a link that begins outside the window.
const unknownSpan = -1

// hidden draws a stand-in for n nodes outside the window.
func (s skyline) hidden(c *canvas, at column, n int) {
	if n > 0 {
		c.box(at.left, s.top, at.width(), s.ground-s.top+50, inkNone, dashedPen)
		c.text(at.middle(), s.ground+18, smallFont.center(), strconv.Itoa(n))
		c.text(at.middle(), s.ground+32, smallFont.center(), "more")
	}
}

func (s skyline) node(c *canvas, at column, n skiplist.NodeLayout) {
	c.cell(at.left, s.ground, at.width(), 25, inkPaper, plainPen, dataFont, scoreLabel(n))
	c.cell(at.left, s.ground+25, at.width(), 25, inkData, plainPen, dataFont, memberLabel(n))
	s.tower(c, at, n.Rank, n.Links, inkLink)
	if n.Backward != nowhere {
		c.arrow(dashedPen, point{at.left, s.ground + 37}, point{s.columnOf(n.Backward).right, s.ground + 37})
	}
	if s.isNew(n) {
		top := s.levelTop(len(n.Links) - 1)
		c.box(at.left, top, at.width(), s.ground+50-top, inkNone, changedPen)
	}
	rank, f := strconv.Itoa(n.Rank), smallFont
	if n.Rank == s.target() {
		c.box(at.left, s.ground, at.width(), 50, inkNone, pathPen)
		rank, f = rank+" found", f.strong(inkPath)
	}
	c.text(at.middle(), s.ground+68, f.center(), rank)
}

// tower draws a node's levels and the links that leave them. Where the search
// went down rather than on, the level says so.
func (s skyline) tower(c *canvas, at column, rank int, links []skiplist.LinkLayout, fill ink) {
	for level, l := range links {
		name, f := fmt.Sprintf("L%d", level), smallFont
		step, visited := s.step(rank, level)
		if visited {
			f = dataFont.strong(inkPath)
			if !step.Followed && level > 0 {
				name += " ↓"
			}
		}
		c.cell(at.left, s.levelTop(level), at.width(), levelHeight, fill, plainPen, f, name)
		s.link(c, at, s.columnOf(l.To), level, l.Span, step.Followed)
	}
}

func (s skyline) link(c *canvas, from, to column, level, span int, followed bool) {
	kind, p, f, text := "link", plainPen, smallFont, strconv.Itoa(span)
	if followed {
		kind, p, f, text = "link followed", pathPen, dataFont.strong(inkPath), "+"+text
	}
	y := s.levelTop(level) + levelHeight/2 + 3
	c.group(kind, func() {
		c.arrow(p, point{from.right, y}, point{to.left, y})
		if span != unknownSpan {
			c.text(from.right+4, y-7, f, text)
		}
	})
}
