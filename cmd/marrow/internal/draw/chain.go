package draw

import "fmt"

// A chain is a doubly linked list of boxes, under a header that points to both ends.
type chain struct {
	length        string // what the header counts
	links         []chainLink
	before, after int // nodes outside the window
}

type chainLink struct {
	caption string
	lines   []string
	ink     ink
	pen     pen
}

// withGaps returns the links between stand-ins for the nodes outside the window.
func (ch chain) withGaps() []chainLink {
	var links []chainLink
	standIn := func(n int) {
		if n > 0 {
			links = append(links, chainLink{lines: []string{fmt.Sprintf("%d more", n)}, pen: dashedPen})
		}
	}
	standIn(ch.before)
	links = append(links, ch.links...)
	standIn(ch.after)
	return links
}

func (ch chain) svg(c *canvas, top int) {
	const left, spacing, headerHeight, pointerWidth = 54, 30, 26, 52
	c.cell(left, top, pointerWidth, headerHeight, inkLink, plainPen, dataFont, "head")
	c.cell(left+pointerWidth, top, pointerWidth, headerHeight, inkLink, plainPen, dataFont, "tail")
	c.cell(left+2*pointerWidth, top, dataFont.width(ch.length)+20, headerHeight, inkHeader, plainPen, dataFont, ch.length)

	links := ch.withGaps()
	if len(links) == 0 {
		return
	}
	height := 40
	for _, l := range links {
		height = max(height, 12+18*len(l.lines))
	}
	x, y := left, top+headerHeight+36
	next, prev := y+height/2-7, y+height/2+7
	c.text(0, prev+4, smallFont, "nil")
	for _, l := range links {
		w := l.width()
		c.group(marked("node", l.pen == changedPen), func() { l.svg(c, x, y, height) })
		c.arrow(dashedPen, point{x, prev}, point{x - spacing + 1, prev})
		c.arrow(plainPen, point{x + w, next}, point{x + w + spacing - 1, next})
		x += w + spacing
	}
	c.text(x+4, next+4, smallFont, "nil")

	below, head, tail := top+headerHeight, left+pointerWidth/2, left+pointerWidth*3/2
	last := x - spacing - 18
	c.arrow(plainPen, point{head, below}, point{head, y})
	if len(links) == 1 && tail < last+12 {
		last = tail // straight down
	}
	c.arrow(plainPen, point{tail, below}, point{tail, below + 14}, point{last, below + 14}, point{last, y})
}

func (l chainLink) width() int {
	w := max(44, smallFont.width(l.caption))
	for _, line := range l.lines {
		w = max(w, dataFont.width(line))
	}
	return w + 16
}

func (l chainLink) svg(c *canvas, x, y, height int) {
	c.box(x, y, l.width(), height, l.ink, l.pen)
	middle := x + l.width()/2
	c.text(middle, y+height+15, smallFont.center(), l.caption)
	y += (height - 18*len(l.lines)) / 2
	for i, line := range l.lines {
		c.text(middle, y+14+18*i, dataFont.center(), line)
	}
}

func (ch chain) text(columns int) []string {
	lines := []string{"  head"}
	add := func(joint, s string) {
		if last := len(lines) - 1; Columns(lines[last]+joint+s) <= columns {
			lines[last] += joint + s
		} else {
			lines = append(lines, "     "+joint+s)
		}
	}
	joint := " -> "
	for _, l := range ch.withGaps() {
		text := l.lines[0]
		for _, line := range l.lines[1:] {
			text += ", " + line
		}
		add(joint, "["+text+"]"+star(l.pen == changedPen))
		joint = " <-> "
	}
	add(" <- ", "tail")
	return lines
}
