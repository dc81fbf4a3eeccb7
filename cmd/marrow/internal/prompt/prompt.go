// Package prompt reads lines from a terminal, with editing, history and
// completion.
//
// It has an editor of its own because the shell must go on reading the keyboard
// while a command runs, to see Ctrl-C. The widths of characters are go-runewidth's.
package prompt

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
)

// maxLine bounds a line, which is drawn again after each key.
const maxLine = 4096

// ErrTooLong reports a line whose end was not taken.
var ErrTooLong = fmt.Errorf("the prompt takes fewer than %d characters a line; put this command in a script", maxLine)

// An Editor reads lines from a terminal that is in raw mode.
type Editor struct {
	keyboard *keyboard
	display  display
	history  history
	complete Completer

	line    []rune
	cursor  int
	afterCR bool // so that CR LF ends only one line
}

// A Completer is given the text before the cursor. It returns where the word to
// complete begins, and what could stand there.
type Completer func(text string) (start int, candidates []string)

// New returns an Editor whose input ends when in or ctx does.
func New(ctx context.Context, in io.Reader, screen io.Writer, complete Completer) *Editor {
	return &Editor{keyboard: listen(ctx, in), display: display{screen: screen}, complete: complete}
}

// ReadLine shows prompt on a terminal that is columns wide, and returns what is
// typed. It returns io.EOF for Ctrl-D.
func (e *Editor) ReadLine(prompt string, columns int) (string, error) {
	e.line, e.cursor = nil, 0
	e.history.rewind()
	for lost := false; ; lost = lost || len(e.line) >= maxLine {
		// Pasted text is drawn once, when it has all come.
		if e.keyboard.idle() {
			e.display.show(prompt, e.line, e.cursor, columns)
		}
		key, ok := e.keyboard.next()
		skip := key == '\n' && e.afterCR
		switch e.afterCR = key == '\r'; {
		case !ok, key == 'D'&ctrl && len(e.line) == 0:
			return "", io.EOF
		case skip:
		case key == '\r', key == '\n':
			e.display.show(prompt, e.line, len(e.line), columns)
			if err := e.display.leave(); err != nil || lost {
				return "", cmp.Or(err, ErrTooLong)
			}
			e.history.add(string(e.line))
			return string(e.line), nil
		default:
			e.edit(key)
			lost = lost && len(e.line) > 0
		}
	}
}

// Write prints text above the line that is being edited, if there is one.
func (e *Editor) Write(p []byte) (int, error) { return e.display.Write(p) }

// Interruptible calls fn with a context that Ctrl-C cancels.
func (e *Editor) Interruptible(ctx context.Context, fn func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	e.keyboard.interrupt.Store(&cancel)
	defer e.keyboard.interrupt.Store(nil)
	fn(ctx)
}

// edit does what a key other than Enter says.
func (e *Editor) edit(key rune) {
	end := len(e.line)
	switch key {
	case 'A' & ctrl:
		e.cursor = 0
	case 'E' & ctrl:
		e.cursor = end
	case 'B' & ctrl:
		e.cursor = max(e.cursor-1, 0)
	case 'F' & ctrl:
		e.cursor = min(e.cursor+1, end)
	case keyWordLeft:
		e.cursor = e.wordStart()
	case keyWordRight:
		e.cursor = e.wordEnd()
	case 0x7f, 'H' & ctrl:
		e.replace(max(e.cursor-1, 0), e.cursor, "")
	case keyDelete, 'D' & ctrl:
		e.replace(e.cursor, min(e.cursor+1, end), "")
	case 'W' & ctrl:
		e.replace(e.wordStart(), e.cursor, "")
	case 'U' & ctrl:
		e.replace(0, e.cursor, "")
	case 'K' & ctrl:
		e.replace(e.cursor, end, "")
	case 'P' & ctrl:
		e.replace(0, end, e.history.recall(-1, string(e.line)))
	case 'N' & ctrl:
		e.replace(0, end, e.history.recall(+1, string(e.line)))
	case 'L' & ctrl:
		fmt.Fprint(e, "\x1b[H\x1b[2J")
	case 'C' & ctrl:
		if e.replace(0, end, ""); end == 0 {
			fmt.Fprintln(e, "To leave, press Ctrl-D or type QUIT.")
		}
	case '\t':
		text := string(e.line[:e.cursor])
		start, candidates := e.complete(text)
		e.replace(utf8.RuneCountInString(text[:start]), e.cursor, e.extend(text[start:], candidates))
	case keyPastedTab:
		e.replace(e.cursor, e.cursor, "\t")
	default:
		if key > 0 && !unicode.IsControl(key) && end < maxLine {
			e.replace(e.cursor, e.cursor, string(key))
		}
	}
}

// replace puts text in place of part of the line, and the cursor after it.
func (e *Editor) replace(from, to int, text string) {
	runes := []rune(text)
	e.line, e.cursor = slices.Replace(e.line, from, to, runes...), from+len(runes)
}

func (e *Editor) wordStart() int {
	before := strings.TrimRight(string(e.line[:e.cursor]), " ")
	return utf8.RuneCountInString(before[:strings.LastIndexByte(before, ' ')+1])
}

func (e *Editor) wordEnd() int {
	_, after, _ := strings.Cut(string(e.line[e.cursor:]), " ")
	return len(e.line) - utf8.RuneCountInString(strings.TrimLeft(after, " "))
}

// extend returns as much as all the candidates agree on, and lists them when
// that adds nothing to word.
func (e *Editor) extend(word string, candidates []string) string {
	switch len(candidates) {
	case 0:
		return word
	case 1:
		return candidates[0] + " "
	}
	common := candidates[0]
	for _, c := range candidates {
		for !strings.HasPrefix(c, common) || !utf8.ValidString(common) {
			common = common[:len(common)-1]
		}
	}
	if len(common) > len(word) {
		return common
	}
	fmt.Fprintln(e, strings.Join(draw.Wrap(strings.Join(candidates, " "), e.display.columns-1), "\n"))
	return word
}
