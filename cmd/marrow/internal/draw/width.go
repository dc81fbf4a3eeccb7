package draw

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// wide holds the East Asian wide and fullwidth blocks, and emoji: the
// characters that take two columns of a terminal.
var wide = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x1100, Hi: 0x115f, Stride: 1}, // Hangul initial consonants
		{Lo: 0x2e80, Hi: 0x303e, Stride: 1}, // radicals and CJK punctuation
		{Lo: 0x3041, Hi: 0x4dbf, Stride: 1}, // kana and rare ideographs
		{Lo: 0x4e00, Hi: 0xa4cf, Stride: 1}, // ideographs and Yi
		{Lo: 0xac00, Hi: 0xd7a3, Stride: 1}, // Hangul syllables
		{Lo: 0xf900, Hi: 0xfaff, Stride: 1}, // compatibility ideographs
		{Lo: 0xfe30, Hi: 0xfe6f, Stride: 1}, // compatibility punctuation
		{Lo: 0xff01, Hi: 0xff60, Stride: 1}, // fullwidth forms
		{Lo: 0xffe0, Hi: 0xffe6, Stride: 1}, // fullwidth signs
	},
	R32: []unicode.Range32{
		{Lo: 0x1f300, Hi: 0x1faff, Stride: 1}, // emoji
		{Lo: 0x20000, Hi: 0x3fffd, Stride: 1}, // supplementary ideographs
	},
}

func runeColumns(r rune) int {
	switch {
	case r < utf8.RuneSelf:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me):
		return 0
	case unicode.Is(wide, r):
		return 2
	}
	return 1
}

// Columns returns how many columns of a terminal the printable text s takes.
func Columns(s string) int {
	n := 0
	for _, r := range s {
		n += runeColumns(r)
	}
	return n
}

// pad extends s with spaces to n columns.
func pad(s string, n int) string { return s + strings.Repeat(" ", max(0, n-Columns(s))) }

var escapes = map[rune]string{'"': `\"`, '\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

// spell returns the first character of b in a form that is safe to show, and
// its size in b. Anything that could steer a terminal, reorder a line or break
// XML is spelled as the escapes that would type it.
func spell(b []byte) (string, int) {
	r, size := utf8.DecodeRune(b)
	if escape, ok := escapes[r]; ok {
		return escape, size
	}
	if r == utf8.RuneError || !unicode.IsPrint(r) {
		return fmt.Sprintf(`\x%02x`, b[0]), 1
	}
	return string(r), size
}

// Label returns b as printable text of about limit columns at most, ending in
// an ellipsis if it was cut.
func Label(b []byte, limit int) string { return label(b, len(b), limit) }

// label is Label for the first bytes of a string of size bytes.
func label(b []byte, size, limit int) string {
	var out strings.Builder
	cut := size > len(b)
	for used := 0; len(b) > 0 && (!cut || utf8.FullRune(b)); {
		text, n := spell(b)
		// A combining mark takes no column, but must not come without end.
		if used += max(1, Columns(text)); used > limit {
			cut = true
			break
		}
		out.WriteString(text)
		b = b[n:]
	}
	if cut {
		out.WriteString("…")
	}
	return out.String()
}

func quote(b []byte, size, limit int) string { return `"` + label(b, size, limit) + `"` }

// Count returns n and its noun: "1 entry", "2 entries".
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "ry"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	default:
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// more describes n things that lie outside a window: "3 more entries".
func more(n int, noun string) string { return Count(n, "more "+noun) }
