package draw

import (
	"fmt"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/rax"
)

// Rax draws a radix tree from left to right. keyName spells a whole key.
func Rax(l *rax.Layout, keyName func(key []byte) string) Panel {
	heading := lang.Say("rax: %s in %s", lang.Keys.Count(l.Len), lang.Nodes.Count(l.NodeCount))
	note := lang.Say("A run holds bytes that all keys below it share. A fork holds one byte for each child.")
	return Panel{heading, "rax", tree{l, keyName}, []lang.Text{note}}
}

type tree struct {
	*rax.Layout
	keyName func([]byte) string
}

// parent returns the index in the window of n's parent, or less than 0.
func (t tree) parent(n rax.NodeLayout) int { return n.Parent - t.From }

// branch returns the byte by which a fork leads to n, or "".
func (t tree) branch(n rax.NodeLayout) string {
	if p := t.parent(n); p >= 0 && t.Nodes[p].Children > 1 {
		return fmt.Sprintf("%02x", t.Nodes[p].Bytes[n.Branch])
	}
	return ""
}

func (t tree) describe(m Medium, n rax.NodeLayout) (kind, contents string, fill ink) {
	name, fill := lang.Say("run"), inkLink
	if n.Children > 1 {
		name, fill = lang.Say("fork"), inkEncoding
	}
	switch {
	case n.Children == 0 && n.IsKey:
		return m.say(lang.Say("key")), t.keyName(n.Path), inkData
	case n.Children == 0:
		return m.say(lang.Say("root")), "", inkEnd
	case n.IsKey:
		name = lang.Join(", ", name, lang.Same(t.keyName(n.Path)))
	}
	return m.say(name), field{bytes: n.Bytes, size: n.BytesLen}.contents(m), fill
}

func (t tree) hiddenAfter() int { return t.NodeCount - t.From - len(t.Nodes) }

func (t tree) svg(c *canvas, top int) {
	const rowHeight, boxHeight, linkWidth = 48, 26, 40
	if t.From > 0 {
		c.text(0, top+12, smallFont, "⋮ "+c.say(lang.Nodes.More(t.From)))
		top += 20
	}
	boxes := make([]rect, len(t.Nodes))
	y := top + 16 - rowHeight
	for i, n := range t.Nodes {
		kind, contents, fill := t.describe(c.Medium, n)
		at, p := rect{w: max(dataFont.width(contents)+14, smallFont.width(kind)), h: boxHeight}, t.parent(n)
		var from point
		if p >= 0 && c.narrow() {
			from = point{boxes[p].x + 6, boxes[p].bottom()} // as in an outline, children lie below
			at.x = boxes[p].x + 32
		} else if p >= 0 {
			from = point{boxes[p].right(), boxes[p].middle().y}
			at.x = from.x + linkWidth
		}
		if p < 0 || p != i-1 || c.narrow() {
			y += rowHeight // a first child stays on its parent's row
		}
		if at.y = y; p >= 0 {
			lane, middle := at.x-26, at.middle().y
			c.arrow(plainPen, from, point{lane, from.y}, point{lane, middle}, point{at.x, middle})
			c.text(lane+4, middle-5, smallFont, t.branch(n))
		}
		c.group("node", func() {
			c.text(at.x, y-4, smallFont, kind)
			c.cell(at.x, y, at.w, at.h, fill, plainPen, dataFont, contents)
		})
		boxes[i] = at
	}
	if t.hiddenAfter() > 0 {
		c.text(0, y+rowHeight, smallFont, "⋮ "+c.say(lang.Nodes.More(t.hiddenAfter())))
	}
}

func (t tree) text(m Medium) []string {
	lines := m.gapLine(t.From, lang.Nodes)
	for _, n := range t.Nodes {
		kind, contents, _ := t.describe(m, n)
		line := strings.Repeat("  ", n.Depth+1)
		if branch := t.branch(n); branch != "" {
			line += branch + " -> "
		}
		lines = append(lines, fmt.Sprintf("%s%s [%s]", line, kind, contents))
	}
	return append(lines, m.gapLine(t.hiddenAfter(), lang.Nodes)...)
}
