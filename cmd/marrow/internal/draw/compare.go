package draw

import "github.com/marrow/marrow/cmd/marrow/internal/lang"

// Beside returns one panel that has several side by side, or one below the
// other where there is no room.
func Beside(panels ...Panel) Panel { return Panel{Kind: "beside", figure: together{panels, true}} }

// Stacked returns one panel that has several, one below the other.
func Stacked(panels ...Panel) Panel { return Panel{Kind: "stacked", figure: together{panels, false}} }

// Parts returns the panels that p is made of: itself, unless it joins several.
func (p Panel) Parts() []Panel {
	if t, ok := p.figure.(together); ok {
		return t.panels
	}
	return []Panel{p}
}

type together struct {
	panels []Panel
	across bool
}

func (t together) svg(c *canvas, top int) {
	const gutter = 32
	if !t.across || c.narrow() {
		column := &canvas{Medium: c.Medium}
		for _, p := range t.panels {
			p.svg(column)
		}
		c.paste(column, point{0, top})
		return
	}
	x := 0
	for i, p := range t.panels {
		column := &canvas{Medium: c.Medium}
		share := (c.Width+gutter)/len(t.panels) - gutter
		column.Width = max(share, (c.Width-x+gutter)/(len(t.panels)-i)-gutter)
		p.svg(column)
		c.paste(column, point{x, top})
		x += column.width + gutter
	}
}

func (t together) text(m Medium) (lines []string) {
	for i, p := range t.panels {
		if i > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, p.text(m)...)
	}
	return lines
}

// A Row is one line of a [Table].
type Row struct {
	Cells   []lang.Text
	Changed bool
	Gone    bool
}

// Table draws rows of words under the first, which names the columns.
func Table(kind string, heading lang.Text, rows []Row) Panel {
	return Panel{Heading: heading, Kind: kind, figure: table(rows)}
}

type table []Row

func (t table) widths(m Medium, measure func(string) int) []int {
	widths := make([]int, len(t[0].Cells))
	for _, row := range t {
		for i, cell := range row.Cells {
			widths[i] = max(widths[i], measure(m.say(cell)))
		}
	}
	return widths
}

func (t table) svg(c *canvas, top int) {
	const height = 28
	padding, widths := 40, t.widths(c.Medium, dataFont.width)
	if c.narrow() {
		padding = 12
	}
	for i, row := range t {
		fill, border, f := inkData, plainPen, dataFont
		switch {
		case i == 0:
			fill = inkHeader
		case row.Gone:
			fill, border, f = inkNone, dashedPen, dataFont.strong(inkChanged)
		}
		c.group(marked("row", row.Changed || row.Gone), func() {
			x := 0
			for j, cell := range row.Cells {
				c.cell(x, top+i*height, widths[j]+padding, height, fill, border, f, c.say(cell))
				x += widths[j] + padding
			}
			if row.Changed {
				c.ring(rect{1, top + i*height + 1, x - 2, height - 2}, changedPen)
			}
		})
	}
}

func (t table) text(m Medium) (lines []string) {
	widths := t.widths(m, Columns)
	for _, row := range t {
		line := "  "
		for i, cell := range row.Cells {
			line += pad(m.say(cell), widths[i]+2)
		}
		lines = append(lines, line+star(row.Changed || row.Gone))
	}
	return lines
}
