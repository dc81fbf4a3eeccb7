package prompt

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
)

// A display keeps the line that is being edited on the screen. An edit draws the
// whole line again, so all that it must remember is which row the cursor is on.
type display struct {
	mu      sync.Mutex // a command that waits writes from another goroutine
	screen  io.Writer
	columns int

	drawing string // what draws the line from its first column; "" if none is shown
	row     int    // of the cursor, from the line's first
	fresh   bool   // the cursor is at the start of a row after the first
}

// show draws the line in place of the one that is there.
func (d *display) show(prompt string, line []rune, cursor, columns int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	erase, old := d.erase(), d.drawing
	text := []rune(prompt + strings.ReplaceAll(string(line), "\t", " "))
	cursor += len(text) - len(line)

	var out strings.Builder
	x, y, column := 0, 0, 0
	for i := range len(text) + 1 {
		width := 1 // past the end, for the cursor
		if i < len(text) {
			width = draw.Columns(string(text[i]))
		}
		// Terminals disagree on where the cursor is after a full row, so break each row here.
		if x+width > columns {
			out.WriteString("\r\n")
			x, y = 0, y+1
		}
		if i == cursor {
			column, d.row = x, y
		}
		if i < len(text) {
			out.WriteRune(text[i])
			x += width
		}
	}
	d.columns, d.fresh = columns, column == 0 && d.row > 0
	if d.drawing = out.String(); cursor < len(text) {
		d.drawing += "\r" + move(y-d.row, 'A') + move(column, 'C')
	}
	// Typing at the end, which is most typing, only adds to what is there.
	if added, ok := strings.CutPrefix(d.drawing, old); ok {
		fmt.Fprint(d.screen, added)
	} else {
		fmt.Fprint(d.screen, erase+d.drawing)
	}
}

// move returns the sequence that moves the cursor n places up (A) or right (C).
func move(n int, direction byte) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("\x1b[%d%c", n, direction)
}

// erase returns what takes the line off the screen.
func (d *display) erase() string {
	if d.drawing == "" {
		return ""
	}
	return move(d.row, 'A') + "\r\x1b[J"
}

// leave moves on from a line that has the cursor at its end.
func (d *display) leave() (err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.drawing = ""; !d.fresh {
		_, err = io.WriteString(d.screen, "\r\n")
	}
	return err
}

// Write prints text above the line, with the carriage returns that raw mode needs.
func (d *display) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if _, err := io.WriteString(d.screen, d.erase()+strings.ReplaceAll(string(p), "\n", "\r\n")+d.drawing); err != nil {
		return 0, err
	}
	return len(p), nil
}
