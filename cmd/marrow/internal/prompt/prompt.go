// Package prompt reads lines from a terminal, with editing, history and
// completion.
//
// golang.org/x/term does the editing. This package stands between it and the
// keyboard to supply what it lacks: Ctrl-C that abandons a line or interrupts a
// command rather than ending the input, and a cursor that knows that Chinese
// characters are two columns wide.
package prompt

import (
	"context"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
)

// maxLine is where x/term stops taking characters, without saying so.
const maxLine = 4096

// ErrTooLong reports a line whose end may have been lost.
var ErrTooLong = fmt.Errorf("the prompt takes fewer than %d characters a line; put this command in a script", maxLine)

// An Editor reads lines from a terminal that is in raw mode.
type Editor struct {
	terminal *term.Terminal
	keyboard *keyboard
	screen   io.Writer
	complete Completer
	prompt   string
	columns  int
	sawWide  bool
}

// A Completer is given the text before the cursor. It returns where the word to
// complete begins, and what could stand there.
type Completer func(text string) (start int, candidates []string)

// New returns an Editor whose input ends when in or ctx does.
func New(ctx context.Context, in io.Reader, screen io.Writer, complete Completer) *Editor {
	e := &Editor{keyboard: listen(ctx, in), screen: screen, complete: complete}
	e.terminal = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{e.keyboard, screen}, "")
	e.terminal.AutoCompleteCallback = e.onKey
	return e
}

// ReadLine shows prompt on a terminal that is columns wide, and returns what is
// typed. It returns io.EOF for Ctrl-D.
func (e *Editor) ReadLine(prompt string, columns int) (string, error) {
	e.prompt, e.columns = prompt, columns
	e.terminal.SetPrompt(prompt)
	if err := e.terminal.SetSize(columns, 0); err != nil {
		return "", err
	}
	line, err := e.terminal.ReadLine()
	if utf8.RuneCountInString(line) >= maxLine {
		return "", ErrTooLong
	}
	return line, err
}

// Write prints text, with the carriage returns that raw mode needs.
func (e *Editor) Write(p []byte) (int, error) { return e.terminal.Write(p) }

// Interruptible calls fn with a context that Ctrl-C cancels.
func (e *Editor) Interruptible(ctx context.Context, fn func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	e.keyboard.interrupt.Store(&cancel)
	defer e.keyboard.interrupt.Store(nil)
	fn(ctx)
}

func (e *Editor) onKey(line string, cursor int, key rune) (newLine string, newCursor int, handled bool) {
	switch key {
	case '\t':
		start, candidates := e.complete(line[:cursor])
		head := line[:start] + e.extend(line[start:cursor], candidates)
		return head + line[cursor:], len(head), true
	case keyPastedTab:
		return line[:cursor] + "\t" + line[cursor:], cursor + 1, true
	case keyAbandon:
		if line == "" {
			fmt.Fprintln(e, "To leave, press Ctrl-D or type QUIT.")
		}
		return "", 0, true
	case keyRepaint:
		e.repaint(line, cursor)
	}
	return "", 0, false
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
	fmt.Fprintln(e, strings.Join(draw.Wrap(strings.Join(candidates, " "), e.columns-1), "\n"))
	return word
}

// repaint puts right a row on which x/term, which takes every character to be
// one column wide, has misplaced the cursor or left half a character behind.
func (e *Editor) repaint(line string, cursor int) {
	e.sawWide = e.sawWide || draw.Columns(line) != utf8.RuneCountInString(line)
	if e.sawWide && draw.Columns(e.prompt+line) < e.columns {
		fmt.Fprintf(e.screen, "\r%s%s\x1b[K\r%[1]s%[3]s", e.prompt, line, line[:cursor])
	}
}
