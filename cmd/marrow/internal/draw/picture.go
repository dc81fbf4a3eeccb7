package draw

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
)

// A Medium is what a picture is drawn on.
type Medium struct {
	Language lang.Language
	Theme    Theme
	Width    int  // where rows wrap: in pixels, 860 if 0; for text, in columns
	Bits     bool // write encoding bytes in binary
	Bare     bool // leave out the title and the caption, which a page shows itself
}

func (m Medium) say(t lang.Text) string { return t.In(m.Language) }

// narrow reports whether there is only as much room as on a phone.
func (m Medium) narrow() bool { return m.Width < 560 }

// gapLine returns a line of text that stands for n things, or none if there are none.
func (m Medium) gapLine(n int, noun lang.Noun) []string {
	if n <= 0 {
		return nil
	}
	return []string{"  … " + m.say(noun.More(n))}
}

// A Picture is panels, one below the other. The first is what it is about.
type Picture struct {
	Title    string // printable text; see Label
	Subtitle lang.Text
	Caption  lang.Text // what happens in this frame of an operation
	Panels   []Panel
	Bits     bool // write encoding bytes in binary
}

// A Panel is the drawing of one structure.
type Panel struct {
	Heading lang.Text
	Kind    string // the structure's package name, such as "skiplist"
	figure  figure
	notes   []lang.Text // how to read it
}

// Under returns p with some words before its heading.
func (p Panel) Under(words lang.Text) Panel {
	p.Heading = lang.Join(" · ", words, p.Heading)
	return p
}

// Noting returns p with one more note below it.
func (p Panel) Noting(note lang.Text) Panel {
	p.notes = append(p.notes[:len(p.notes):len(p.notes)], note)
	return p
}

// A figure is a shape that several structures may share, such as a strip of
// bytes or a chain of boxes.
type figure interface {
	// svg draws the figure with its top edge at top.
	svg(c *canvas, top int)
	// text returns the figure's lines, fitted to the width where it can wrap.
	text(m Medium) []string
}

const panelGap = 16

// svg draws the panel below all that the canvas has.
func (p Panel) svg(c *canvas) {
	top := c.height
	if top > 0 {
		top += panelGap
	}
	c.group(p.Kind, func() {
		p.figure.svg(c, c.paragraph(top, headingFont, c.say(p.Heading))+6)
		c.paragraph(c.height+6, noteFont, c.say(lang.Join(" ", p.notes...)))
	})
}

func (p Panel) text(m Medium) []string {
	return append(Wrap(m.say(p.Heading), m.Width), p.figure.text(m)...)
}

// heading returns a canvas that has what stands above the panels.
func (p Picture) heading(m Medium) *canvas {
	m.Width, m.Bits = cmp.Or(m.Width, 860), p.Bits
	c := &canvas{Medium: m}
	if !m.Bare {
		bottom := c.paragraph(c.paragraph(0, titleFont, p.Title), noteFont, m.say(p.Subtitle))
		c.paragraph(bottom+6, storyFont, m.say(p.Caption))
	}
	return c
}

// draw draws the panels, and returns where the first ends.
func (p Picture) draw(c *canvas) (subject int) {
	for i, panel := range p.Panels {
		if i > 0 {
			panel.svg(c)
			continue
		}
		c.group("subject", func() { panel.svg(c) })
		subject = c.height
	}
	return subject
}

// SVG returns the picture as a self-contained SVG document. Its data-subject
// attribute is the height of the part that a page should keep in sight.
func (p Picture) SVG(m Medium) string {
	c := p.heading(m)
	return p.document(c, p.draw(c), "")
}

func (p Picture) document(c *canvas, subject int, style string) string {
	margin := 20
	if c.Bare {
		margin = 6
	}
	if c.Theme == Auto {
		style += DarkStyle()
	}
	var out strings.Builder
	w, h := c.width+2*margin, c.height+2*margin
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" class="marrow" role="img" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="%[3]s" lang="%s" data-subject="%d">`+"\n",
		w, h, monospace, c.Language.Tag(), subject+2*margin)
	fmt.Fprintf(&out, "<title>%s</title>\n<desc>%s</desc>\n", escape(p.Title), escape(c.say(p.description())))
	if style != "" {
		fmt.Fprintf(&out, "<style>%s</style>\n", style)
	}
	fmt.Fprintf(&out, `<rect width="%d" height="%d" %s/>`+"\n", w, h, c.Theme.paint(inkPaper, inkNone))
	// The half pixel puts thin lines on whole pixels, where they are sharp.
	fmt.Fprintf(&out, `<g transform="translate(%d.5 %[1]d.5)">`+"\n%s</g>\n</svg>\n", margin, &c.shapes)
	return out.String()
}

// description is what a screen reader says of the picture.
func (p Picture) description() lang.Text {
	parts := []lang.Text{p.Subtitle, p.Caption}
	for _, panel := range p.Panels {
		parts = append(parts, panel.Heading)
	}
	return lang.Join("; ", parts...)
}

// Text returns the panels for a terminal, each after an empty line.
func (p Picture) Text(m Medium) string {
	m.Bits = p.Bits
	var out strings.Builder
	for _, panel := range p.Panels {
		out.WriteString("\n")
		for _, line := range panel.text(m) {
			out.WriteString(strings.TrimRight(line, " ") + "\n")
		}
	}
	return out.String()
}
