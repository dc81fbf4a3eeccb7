package draw

import (
	"fmt"
	"strings"

	"github.com/marrow/marrow/rax"
)

// Rax draws a radix tree from left to right. keyName spells a whole key.
func Rax(l *rax.Layout, keyName func(key []byte) string) Panel {
	heading := fmt.Sprintf("rax: %s in %s", Count(l.Len, "key"), Count(l.NodeCount, "node"))
	note := "A run holds bytes that all keys below it share. A fork holds one byte for each child."
	return Panel{heading, "rax", tree{l, keyName}, []string{note}}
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

func (t tree) describe(n rax.NodeLayout) (kind, contents string, fill ink) {
	kind, fill = "run", inkLink
	if n.Children > 1 {
		kind, fill = "fork", inkEncoding
	}
	contents = field{bytes: n.Bytes, size: n.BytesLen}.contents()
	switch {
	case n.Children == 0 && n.IsKey:
		return "key", t.keyName(n.Path), inkData
	case n.Children == 0:
		return "root", "empty", inkEnd
	case n.IsKey:
		kind += ", key " + t.keyName(n.Path)
	}
	return kind, contents, fill
}

func (t tree) hiddenAfter() int { return t.NodeCount - t.From - len(t.Nodes) }

func (t tree) svg(c *canvas, top int) {
	const rowHeight, boxHeight, linkWidth = 48, 26, 48
	if t.From > 0 {
		c.text(0, top+12, smallFont, "⋮ "+more(t.From, "node"))
		top += 20
	}
	exits := make([]point, len(t.Nodes)) // where links leave each node
	y := top + 16 - rowHeight
	for i, n := range t.Nodes {
		x, p := 0, t.parent(n)
		if p < 0 || p != i-1 {
			y += rowHeight // a first child stays on its parent's row
		}
		middle := y + boxHeight/2
		if p >= 0 {
			from := exits[p]
			x = from.x + linkWidth
			c.arrow(plainPen, from, point{from.x + 12, from.y}, point{from.x + 12, middle}, point{x, middle})
			c.text(from.x+18, middle-5, smallFont, t.branch(n))
		}
		kind, contents, fill := t.describe(n)
		w := max(dataFont.width(contents)+14, smallFont.width(kind))
		c.group("node", func() {
			c.text(x, y-4, smallFont, kind)
			c.cell(x, y, w, boxHeight, fill, plainPen, dataFont, contents)
		})
		exits[i] = point{x + w, middle}
	}
	if t.hiddenAfter() > 0 {
		c.text(0, y+rowHeight, smallFont, "⋮ "+more(t.hiddenAfter(), "node"))
	}
}

func (t tree) text(int) []string {
	lines := gapLine(t.From, "node")
	for _, n := range t.Nodes {
		kind, contents, _ := t.describe(n)
		line := strings.Repeat("  ", n.Depth+1)
		if branch := t.branch(n); branch != "" {
			line += branch + " -> "
		}
		lines = append(lines, fmt.Sprintf("%s%s [%s]", line, kind, contents))
	}
	return append(lines, gapLine(t.hiddenAfter(), "node")...)
}
