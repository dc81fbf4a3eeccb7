package draw

import (
	"fmt"
	"strings"
)

// A Picture is panels, one below the other.
type Picture struct {
	Title    string // printable text; see Label
	Subtitle string
	Panels   []Panel
}

// A Panel is the drawing of one structure.
type Panel struct {
	Heading string
	Kind    string // the structure's package name, such as "skiplist"
	figure  figure
	notes   []string // how to read it
}

// A figure is a shape that several structures may share, such as a strip of
// bytes or a chain of boxes.
type figure interface {
	// svg draws the figure with its top edge at top.
	svg(c *canvas, top int)
	// text returns the figure's lines, fitted to columns where it can wrap.
	text(columns int) []string
}

// SVG returns the picture as a self-contained SVG document.
func (p Picture) SVG(theme Theme) string {
	const margin = 20
	c := &canvas{theme: theme}
	c.paragraph(c.paragraph(0, titleFont, p.Title), noteFont, p.Subtitle)
	for _, panel := range p.Panels {
		c.group(panel.Kind, func() {
			panel.figure.svg(c, c.paragraph(c.height+18, headingFont, panel.Heading)+8)
			bottom := c.height + 8
			for _, note := range panel.notes {
				bottom = c.paragraph(bottom, noteFont, note)
			}
		})
	}

	var out strings.Builder
	w, h := c.width+2*margin, c.height+2*margin
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" class="marrow" role="img" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="%[3]s">`+"\n", w, h, monospace)
	fmt.Fprintf(&out, "<title>%s</title>\n<desc>%s</desc>\n", escape(p.Title), escape(p.description()))
	if theme == Auto {
		fmt.Fprintf(&out, "<style>%s</style>\n", DarkStyle())
	}
	fmt.Fprintf(&out, `<rect width="%d" height="%d" %s/>`+"\n", w, h, theme.paint(inkPaper, inkNone))
	// The half pixel puts thin lines on whole pixels, where they are sharp.
	fmt.Fprintf(&out, `<g transform="translate(%d.5 %[1]d.5)">`+"\n%s</g>\n</svg>\n", margin, &c.shapes)
	return out.String()
}

// description is what a screen reader says of the picture.
func (p Picture) description() string {
	parts := []string{p.Subtitle}
	for _, panel := range p.Panels {
		parts = append(parts, panel.Heading)
	}
	return strings.Join(parts, ". ")
}

// Text returns the panels for a terminal that is columns wide, each after an
// empty line.
func (p Picture) Text(columns int) string {
	var out strings.Builder
	for _, panel := range p.Panels {
		lines := append(Wrap(panel.Heading, columns), panel.figure.text(columns)...)
		out.WriteString("\n")
		for _, line := range lines {
			out.WriteString(strings.TrimRight(line, " ") + "\n")
		}
	}
	return out.String()
}

// Wrap breaks printable text at spaces into lines of at most columns.
func Wrap(s string, columns int) []string { return wrap(s, columns, Columns) }
