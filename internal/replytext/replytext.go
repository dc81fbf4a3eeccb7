// Package replytext prints replies as redis-cli does on a terminal:
//
//	> EXEC
//	1) "jobs"
//	2) 1) (integer) 7
//	   2) (nil)
//
// No byte of a reply can reach the terminal as a control sequence.
package replytext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marrow/marrow/object/command"
)

// Options adjust the text. The zero value is redis-cli's.
type Options struct {
	// KeepUTF8 leaves printable UTF-8 as it is, where redis-cli would escape
	// each byte.
	KeepUTF8 bool

	// Raw prints a string at the top level without quotes and with its line
	// breaks, as redis-cli does for the commands that [IsRaw] picks.
	Raw bool
}

// IsRaw reports whether a command line replies with a page of text.
func IsRaw(args ...string) bool {
	info, _ := command.Lookup(args...)
	return info.Name == "INFO" || info.Name == "CLIENT LIST" || info.Name == "CLIENT INFO"
}

// Format returns the text of a reply, with no line break at the end.
func Format(r command.Reply, o Options) string {
	if o.Raw && r.Kind == command.KindString {
		r.Kind = command.KindVerbatim
	}
	p := printer{Options: o}
	p.print(r, "")
	return p.String()
}

type printer struct {
	strings.Builder
	Options
}

// print writes r from the present column. Further lines begin with indent.
func (p *printer) print(r command.Reply, indent string) {
	switch r.Kind {
	case command.KindNone:
	case command.KindNull:
		p.WriteString("(nil)")
	case command.KindInteger:
		p.WriteString("(integer) " + strconv.FormatInt(r.Int, 10))
	case command.KindDouble:
		p.WriteString("(double) ")
		p.text(r.Text, false)
	case command.KindBoolean:
		p.WriteString("(" + strconv.FormatBool(r.Int == 1) + ")")
	case command.KindBigNumber:
		p.WriteString("(big number) ")
		p.text(r.Text, false)
	case command.KindError:
		p.WriteString("(error) ")
		p.text(r.Text, false)
	case command.KindStatus:
		p.text(r.Text, false)
	case command.KindString:
		p.WriteByte('"')
		p.text(r.Text, true)
		p.WriteByte('"')
	case command.KindVerbatim:
		for i, line := range strings.Split(strings.TrimRight(r.Text, "\r\n"), "\n") {
			p.newLineUnless(i == 0, indent)
			p.text(strings.TrimSuffix(line, "\r"), false)
		}
	case command.KindMap:
		p.aggregate(r.Elems, 2, '#', "hash", indent)
	case command.KindSet:
		p.aggregate(r.Elems, 1, '~', "set", indent)
	default:
		p.aggregate(r.Elems, 1, ')', "array", indent)
	}
}

// aggregate numbers the items, each of which is width elements.
func (p *printer) aggregate(elems []command.Reply, width int, mark byte, name, indent string) {
	items := len(elems) / width
	if items == 0 {
		p.WriteString("(empty " + name + ")")
	}
	digits := len(strconv.Itoa(items))
	inner := indent + strings.Repeat(" ", digits+2)
	for i := range items {
		p.newLineUnless(i == 0, indent)
		fmt.Fprintf(p, "%*d%c ", digits, i+1, mark)
		p.print(elems[i*width], inner)
		if width == 2 {
			p.WriteString(" => ")
			p.print(elems[i*width+1], inner)
		}
	}
}

func (p *printer) newLineUnless(first bool, indent string) {
	if !first {
		p.WriteString("\n" + indent)
	}
}

var escapes = map[rune]string{'\n': `\n`, '\r': `\r`, '\t': `\t`, '\a': `\a`, '\b': `\b`}

// text writes s with whatever is not printable escaped.
func (p *printer) text(s string, quoted bool) {
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		valid := r != utf8.RuneError || size > 1
		switch {
		case quoted && (r == '"' || r == '\\'):
			p.WriteString(`\` + s[:1])
		case valid && unicode.IsPrint(r) && (size == 1 || p.KeepUTF8 || !quoted):
			p.WriteString(s[:size])
		case escapes[r] != "":
			p.WriteString(escapes[r])
		default:
			for i := range size {
				fmt.Fprintf(p, `\x%02x`, s[i])
			}
		}
		s = s[size:]
	}
}
