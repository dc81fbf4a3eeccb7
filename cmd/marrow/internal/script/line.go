package script

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marrow/marrow/sds"
)

// Parse reads one line. The step's Text is empty if the line holds no command.
func Parse(line string) Step {
	line = trim(line)
	pasted := prompt.FindString(line)
	line = trim(line[len(pasted):])
	if strings.HasPrefix(line, "#") || strings.HasPrefix(line, "```") {
		return Step{}
	}
	end, err := scan(line)
	step := Step{Text: trim(line[:end]), Err: err, Prompted: pasted != ""}
	if err == nil {
		step.Args, step.Err = sds.SplitArgs(step.Text)
	}
	return step
}

// Brief returns the command for display, with each long run of one byte, such as
// a lesson uses to reach a limit, written as that byte and its count. What is
// long even then is cut short.
func (s Step) Brief() string {
	const longRun, longest = 24, 200
	var out strings.Builder
	for rest := s.Text; rest != ""; {
		if out.Len() >= longest && utf8.RuneStart(rest[0]) {
			return out.String() + "…"
		}
		n := 1
		for n < len(rest) && rest[n] == rest[0] {
			n++
		}
		if n >= longRun && rest[0] < utf8.RuneSelf {
			fmt.Fprintf(&out, "‹%s×%d›", rest[:1], n)
		} else {
			out.WriteString(rest[:n])
		}
		rest = rest[n:]
	}
	return out.String()
}

// scan looks at what lies outside quotes. It returns where the command ends and
// a comment begins, and refuses the look-alikes that word processors and web
// pages put in place of quotes and spaces, which would otherwise become data.
func scan(line string) (end int, err error) {
	var quote rune
	escaped, previous := false, ' '
	for i, r := range line {
		atWord := previous == ' ' || previous == '\t'
		previous = r
		switch {
		case escaped:
			escaped = false
		case quote != 0:
			escaped = r == '\\' && (quote == '"' || strings.HasPrefix(line[i:], `\'`))
			if r == quote {
				quote = 0
			}
		case r == '"' || r == '\'':
			quote = r
		case atWord && beginsComment(line[:i], line[i:]):
			return i, nil
		case atWord && strings.ContainsRune("“”„‘’‚＂", r):
			return len(line), fmt.Errorf(`%c is a curly quote: use a straight one, " or ', or put the text inside straight ones`, r)
		case r == '\x1b':
			return len(line), errors.New(`an escape character, as in a terminal's colour codes: remove it, or write "\x1b" in quotes`)
		case r >= utf8.RuneSelf && (unicode.IsSpace(r) || r == '\u200b'):
			return len(line), fmt.Errorf("%U is not a plain space: replace it with one, or put the text in quotes", r)
		}
	}
	return len(line), nil
}

// beginsComment reports whether rest is a comment. "#fff" is a value, and so
// are a # at the end of the line and the one in SORT's "GET #".
func beginsComment(before, rest string) bool {
	if !strings.HasPrefix(rest, "# ") && !strings.HasPrefix(rest, "#\t") {
		return false
	}
	before = strings.TrimRight(before, " \t")
	lastWord := before[strings.LastIndexAny(before, " \t")+1:]
	isSort := len(before) >= 4 && strings.EqualFold(before[:4], "sort")
	return !isSort || !strings.EqualFold(lastWord, "get")
}
