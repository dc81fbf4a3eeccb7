package draw

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strings"
)

const (
	monospace = "ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace"
	sansSerif = "system-ui,'Segoe UI',Helvetica,Arial,sans-serif"
)

// A font is a style of text.
type font struct {
	size     int
	ink      ink
	bold     bool
	prose    bool // proportional, for sentences; data is set in monospace
	centered bool
	flush    bool // set flush right
}

var (
	titleFont   = font{size: 18, ink: inkText, bold: true, prose: true}
	headingFont = font{size: 14, ink: inkText, bold: true, prose: true}
	storyFont   = font{size: 15, ink: inkText, prose: true}
	noteFont    = font{size: 13, ink: inkMuted, prose: true}
	dataFont    = font{size: 13, ink: inkText}
	smallFont   = font{size: 12, ink: inkMuted}
)

func (f font) center() font { f.centered = true; return f }
func (f font) right() font  { f.flush = true; return f }

// strong returns f in bold and another ink.
func (f font) strong(i ink) font { f.ink, f.bold = i, true; return f }

// width returns the pixels that s needs. The viewer picks the typeface, so
// this is the most that the usual ones take.
func (f font) width(s string) int {
	narrow := 0.605
	switch {
	case f.prose && f.bold:
		narrow = 0.68
	case f.prose:
		narrow = 0.57
	}
	ems := 0.0
	for _, r := range s {
		switch columns := widths.RuneWidth(r); {
		case columns == 2 && r > 0xffff:
			ems += 1.25 // emoji are wider than they are tall
		case columns == 2:
			ems++
		case columns == 1:
			ems += narrow
		}
	}
	return int(math.Ceil(ems * float64(f.size)))
}

// A pen is a style of line.
type pen struct {
	ink    ink
	thick  bool
	dashed bool
}

var (
	plainPen   = pen{ink: inkLine}
	dashedPen  = pen{ink: inkLine, dashed: true}
	changedPen = pen{ink: inkChanged, thick: true}
	pathPen    = pen{ink: inkPath, thick: true}
	refusedPen = pen{ink: inkPath, dashed: true}
)

// outline returns the pen for a box that the last write did or did not change.
func outline(changed bool) pen {
	if changed {
		return changedPen
	}
	return plainPen
}

type point struct{ x, y int }

type rect struct{ x, y, w, h int }

func (r rect) right() int    { return r.x + r.w }
func (r rect) bottom() int   { return r.y + r.h }
func (r rect) middle() point { return point{r.x + r.w/2, r.y + r.h/2} }

// union returns the smallest rectangle that holds both.
func (r rect) union(s rect) rect {
	x, y := min(r.x, s.x), min(r.y, s.y)
	return rect{x, y, max(r.right(), s.right()) - x, max(r.bottom(), s.bottom()) - y}
}

// A canvas collects shapes, and grows to hold them.
type canvas struct {
	Medium
	shapes        bytes.Buffer
	width, height int
}

func (c *canvas) reach(x, y int) { c.width, c.height = max(c.width, x), max(c.height, y) }

func (c *canvas) style(fill ink, p pen) string {
	s := c.Theme.paint(fill, p.ink)
	if p.thick {
		s += ` stroke-width="2.5"`
	}
	if p.dashed {
		s += ` stroke-dasharray="4 3"`
	}
	return s
}

func (c *canvas) box(x, y, w, h int, fill ink, p pen) {
	fmt.Fprintf(&c.shapes, `<rect x="%d" y="%d" width="%d" height="%d" %s/>`+"\n", x, y, w, h, c.style(fill, p))
	c.reach(x+w, y+h)
}

// ring draws an outline, over what has been drawn there.
func (c *canvas) ring(r rect, p pen) { c.box(r.x, r.y, r.w, r.h, inkNone, p) }

// focus rings what a frame is about.
func (c *canvas) focus(r rect) { c.group("focus", func() { c.ring(r, pathPen) }) }

// cell draws a box with s in the middle.
func (c *canvas) cell(x, y, w, h int, fill ink, p pen, f font, s string) {
	c.box(x, y, w, h, fill, p)
	c.text(x+w/2, y+h/2+f.size*3/8, f.center(), s)
}

// text sets s on the baseline y.
func (c *canvas) text(x, y int, f font, s string) {
	if s == "" {
		return
	}
	attributes, right := c.Theme.paint(f.ink, inkNone), x+f.width(s)
	switch {
	case f.centered:
		attributes, right = attributes+` text-anchor="middle"`, (x+right)/2
	case f.flush:
		attributes, right = attributes+` text-anchor="end"`, x
	}
	if f.bold {
		attributes += ` font-weight="bold"`
	}
	if strings.Contains(" "+s+" ", "  ") {
		attributes += ` xml:space="preserve"` // Chromium does not inherit it
	}
	if f.prose {
		attributes += ` font-family="` + sansSerif + `"`
	}
	fmt.Fprintf(&c.shapes, `<text x="%d" y="%d" font-size="%d" %s>%s</text>`+"\n", x, y, f.size, attributes, escape(s))
	c.reach(right, y+f.size/3)
}

// paragraph sets s in lines below top, and returns the bottom of the last.
func (c *canvas) paragraph(top int, f font, s string) int {
	for _, line := range wrap(s, c.Width, f.width) {
		top += f.size + 6
		c.text(0, top-5, f, line)
	}
	return top
}

func (c *canvas) line(p pen, points ...point) {
	fmt.Fprintf(&c.shapes, `<polyline points="%s" %s/>`+"\n", c.trace(points), c.style(inkNone, p))
}

// arrow draws a line whose last stretch, level or upright, ends in a head.
func (c *canvas) arrow(p pen, points ...point) {
	last := len(points) - 1
	from, tip := points[last-1], points[last]
	dx, dy := sign(tip.x-from.x), sign(tip.y-from.y)
	length, half := 7, 3
	if p.thick {
		length, half = 10, 5
	}
	base := point{tip.x - dx*length, tip.y - dy*length}
	c.line(p, append(points[:last:last], base)...)
	head := []point{tip, {base.x + dy*half, base.y + dx*half}, {base.x - dy*half, base.y - dx*half}}
	fmt.Fprintf(&c.shapes, `<polygon points="%s" %s/>`+"\n", c.trace(head), c.Theme.paint(p.ink, inkNone))
}

func (c *canvas) trace(points []point) string {
	words := make([]string, len(points))
	for i, p := range points {
		words[i] = fmt.Sprintf("%d,%d", p.x, p.y)
		c.reach(p.x, p.y)
	}
	return strings.Join(words, " ")
}

// group wraps what draw draws in an element that names its kind, for style
// sheets and scripts to find.
func (c *canvas) group(kind string, draw func()) {
	fmt.Fprintf(&c.shapes, `<g class="%s">`+"\n", kind)
	draw()
	c.shapes.WriteString("</g>\n")
}

// marked returns the class of a group that may have changed.
func marked(kind string, changed bool) string {
	if changed {
		return kind + " changed"
	}
	return kind
}

// paste draws the shapes of another canvas, with its origin at a point.
func (c *canvas) paste(part *canvas, at point) {
	fmt.Fprintf(&c.shapes, `<g transform="translate(%d %d)">`+"\n%s</g>\n", at.x, at.y, &part.shapes)
	c.reach(at.x+part.width, at.y+part.height)
}

func sign(n int) int { return max(-1, min(1, n)) }

func escape(s string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(s)) // a Builder cannot fail
	return out.String()
}
