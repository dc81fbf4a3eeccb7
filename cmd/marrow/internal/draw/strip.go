package draw

import (
	"fmt"
	"slices"
	"strings"
)

// A strip is bytes in memory order, divided into records and those into fields.
//
//	header                           entry 0 @10
//	[10 00 00 00|0a 00 00 00|01 00]  [00     |03  |74 65 61]
//	 zlbytes     zltail      zllen    prevlen str6 data
//	 16          10          1        0       3    "tea"
type strip []record

// A record is fields that belong together, such as those of one entry. Without
// fields, it is a caption that stands for what the window leaves out.
type record struct {
	caption string
	value   string // what it holds, by which to find it again after a write
	fields  []field
	points  bool // its last field is a pointer to the next record
}

// A field is a run of bytes with one meaning.
type field struct {
	name, meaning string
	ink           ink
	bytes         []byte
	size          int      // the true number of bytes, of which bytes are the first
	words         []string // drawn in place of bytes, for what has no fixed bytes
	changed       []bool   // one for each of bytes, or none
}

func newField(name, meaning string, i ink, b []byte) field {
	return field{name: name, meaning: meaning, ink: i, bytes: b, size: len(b)}
}

// gap returns a record that stands for n things, or nothing if there are none.
func gap(n int, noun string) strip {
	if n <= 0 {
		return nil
	}
	return strip{{caption: "… " + more(n, noun) + " …"}}
}

// A field shows all its bytes if they are few, and otherwise only the first.
const (
	fewBytes   = 16
	firstBytes = 4
)

// A token is one word inside a field's box, most often a byte in hexadecimal.
type token struct {
	text    string
	changed bool
}

func (f field) tokens() []token {
	var tokens []token
	for _, word := range f.words {
		tokens = append(tokens, token{text: word})
	}
	shown := len(f.bytes)
	if f.size > fewBytes {
		shown = min(shown, firstBytes)
	}
	for i, b := range f.bytes[:shown] {
		tokens = append(tokens, token{fmt.Sprintf("%02x", b), f.changedIn(i, i+1)})
	}
	if shown < f.size {
		tokens = append(tokens, token{fmt.Sprintf("+%d", f.size-shown), f.changedIn(shown, len(f.bytes))})
	}
	return tokens
}

func (f field) changedIn(from, to int) bool {
	return f.changed != nil && slices.Contains(f.changed[from:to], true)
}

func (f field) contents() string {
	var words []string
	for _, t := range f.tokens() {
		words = append(words, t.text)
	}
	return strings.Join(words, " ")
}

const (
	stripBoxTop    = 18
	stripBoxHeight = 28
	stripRowHeight = 96
	tokenGap       = 6
	recordGap      = 10
	pointerLength  = 36
)

func (f field) contentWidth() int {
	w := -tokenGap
	for _, t := range f.tokens() {
		w += dataFont.width(t.text) + tokenGap
	}
	return w
}

func (f field) width() int {
	return 12 + max(f.contentWidth(), smallFont.width(f.name)-4, dataFont.width(f.meaning)-4)
}

func (r record) width() int {
	w := 0
	for _, f := range r.fields {
		w += f.width()
	}
	if r.points {
		w += pointerLength - recordGap
	}
	return max(w, smallFont.width(r.caption))
}

func (s strip) svg(c *canvas, top int) {
	x := 0
	for _, r := range s {
		// A caption alone may overhang, rather than have a row to itself.
		if x > 0 && x+r.width() > pageWidth && len(r.fields) > 0 {
			x, top = 0, top+stripRowHeight
		}
		c.group("record", func() { r.svg(c, x, top) })
		x += r.width() + recordGap
	}
}

func (r record) svg(c *canvas, x, top int) {
	if len(r.fields) == 0 {
		c.text(x, top+stripBoxTop+18, smallFont, r.caption)
		return
	}
	c.text(x, top+12, smallFont, r.caption)
	for _, f := range r.fields {
		c.group("field", func() { f.svg(c, x, top+stripBoxTop) })
		x += f.width()
	}
	if r.points {
		y := top + stripBoxTop + stripBoxHeight/2
		c.arrow(plainPen, point{x - r.fields[len(r.fields)-1].width()/2, y}, point{x + pointerLength - 1, y})
	}
}

func (f field) svg(c *canvas, x, top int) {
	border := plainPen
	if f.ink == inkNone {
		border = dashedPen
	}
	c.box(x, top, f.width(), stripBoxHeight, f.ink, border)
	middle, bottom := x+f.width()/2, top+stripBoxHeight
	x = middle - f.contentWidth()/2
	for _, t := range f.tokens() {
		w := dataFont.width(t.text)
		if t.changed {
			c.group("changed", func() {
				c.text(x, top+18, dataFont.strong(inkChanged), t.text)
				c.line(changedPen, point{x, top + 23}, point{x + w, top + 23})
			})
		} else {
			c.text(x, top+18, dataFont, t.text)
		}
		x += w + tokenGap
	}
	c.text(middle, bottom+13, smallFont.center(), f.name)
	c.text(middle, bottom+29, dataFont.center(), f.meaning)
}

func (s strip) text(columns int) []string {
	var lines []string
	for _, r := range s {
		block := r.text()
		row := len(lines) - len(block)
		if row < 0 || Columns(lines[row]+block[0]) > columns+2 {
			lines = append(lines, block[:]...)
			continue
		}
		for i, line := range block {
			lines[row+i] += line
		}
	}
	return slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
}

// text returns the record's caption, bytes, names and meanings, equally wide.
func (r record) text() [4]string {
	lines := [4]string{1: r.caption}
	if len(r.fields) > 0 {
		lines = [4]string{0: r.caption}
		wall := "["
		for _, f := range r.fields {
			name := f.name + star(slices.Contains(f.changed, true))
			w := max(Columns(f.contents()), Columns(name), Columns(f.meaning))
			lines[1] += wall + pad(f.contents(), w)
			lines[2] += " " + pad(name, w)
			lines[3] += " " + pad(f.meaning, w)
			wall = "|"
		}
		if lines[1] += "]"; r.points {
			lines[1] += "-->"
		}
	}
	w := max(Columns(lines[0]), Columns(lines[1])) + 2
	for i := range lines {
		lines[i] = pad(lines[i], w)
	}
	return lines
}

// star is how a text drawing marks a change.
func star(changed bool) string {
	if changed {
		return "*"
	}
	return ""
}

func (r record) changed() bool {
	return slices.ContainsFunc(r.fields, func(f field) bool { return slices.Contains(f.changed, true) })
}

// panel completes a strip, with a note on the marks if there are any.
func (s strip) panel(kind, heading string) Panel {
	p := Panel{Heading: heading, Kind: kind, figure: s}
	if slices.ContainsFunc(s, record.changed) {
		p.notes = []string{"Underlined bytes have just changed."}
	}
	return p
}
