package draw

import (
	"fmt"
	"strings"
)

// A Theme chooses an SVG picture's colours.
type Theme int

// The themes. Auto is Light, except where the viewer asks for a dark scheme.
const (
	Auto Theme = iota
	Light
	Dark
)

// An ink is a colour named for its job.
type ink int

const (
	inkNone ink = iota
	inkPaper
	inkText
	inkMuted
	inkLine
	inkChanged  // what the last write did
	inkPath     // a search, or the rehash index
	inkHeader   // counts and lengths
	inkLink     // what leads to a neighbour
	inkEncoding // what says how to read the data
	inkData
	inkEnd // terminators and empty slots
)

var palette = [...]struct{ light, dark string }{
	inkNone:     {"none", "none"},
	inkPaper:    {"#ffffff", "#14181f"},
	inkText:     {"#1b2129", "#e9edf2"},
	inkMuted:    {"#566070", "#a3aebd"},
	inkLine:     {"#76818f", "#808c9c"},
	inkChanged:  {"#c01c28", "#ff9d95"},
	inkPath:     {"#0b5cd5", "#7db8ff"},
	inkHeader:   {"#dbe9fc", "#1e3555"},
	inkLink:     {"#fdebc8", "#4c3913"},
	inkEncoding: {"#ebe0fb", "#3a2b59"},
	inkData:     {"#dcf3e1", "#183f2a"},
	inkEnd:      {"#eceff3", "#272e39"},
}

// paint returns the attributes that fill and stroke a shape. The colours are
// attributes because slide programs ignore style sheets; the classes let
// DarkStyle override them where style sheets work.
func (t Theme) paint(fill, stroke ink) string {
	colour := func(i ink) string {
		if t == Dark {
			return palette[i].dark
		}
		return palette[i].light
	}
	if stroke == inkNone {
		return fmt.Sprintf(`class="f%d" fill="%s"`, fill, colour(fill))
	}
	return fmt.Sprintf(`class="f%d s%d" fill="%s" stroke="%s"`, fill, stroke, colour(fill), colour(stroke))
}

// DarkStyle returns the CSS that darkens Light pictures for a viewer who
// prefers that. An Auto picture carries it.
func DarkStyle() string {
	var css strings.Builder
	css.WriteString("@media (prefers-color-scheme:dark){")
	for i := inkPaper; int(i) < len(palette); i++ {
		fmt.Fprintf(&css, ".marrow .f%d{fill:%s}.marrow .s%[1]d{stroke:%[2]s}", i, palette[i].dark)
	}
	return css.String() + "}"
}
