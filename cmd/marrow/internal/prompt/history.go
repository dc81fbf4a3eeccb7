package prompt

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// maxHistory is how many lines are kept between runs.
const maxHistory = 1000

// A history is the lines that have been typed, oldest first.
type history struct {
	lines []string
	at    int    // the one that is shown; len(lines) for the draft
	draft string // what was being typed before one was recalled

	file   string
	secret func(line string) bool
}

// KeepHistory recalls the lines in a file, and from now on adds each typed line
// to it, except those that are secret. With no name it does nothing.
func (e *Editor) KeepHistory(file string, secret func(line string) bool) error {
	if file == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(file, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer f.Close()
	const mostBytes = 32 << 20
	text, err := io.ReadAll(io.LimitReader(f, mostBytes))
	if err != nil {
		return err
	}
	var lines []string
	for line := range strings.Lines(string(text)) {
		if line = strings.Map(printable, line); line != "" {
			lines = append(lines, line)
		}
	}
	e.history = history{lines: lines[max(0, len(lines)-maxHistory):], file: file, secret: secret}
	// Shells that run side by side only append, so the file is cut down seldom.
	if len(lines) > 2*maxHistory {
		return os.WriteFile(file, []byte(strings.Join(e.history.lines, "\n")+"\n"), 0o600)
	}
	return nil
}

// printable drops the characters that could steer the terminal.
func printable(r rune) rune {
	if unicode.IsControl(r) && r != '\t' {
		return -1
	}
	return r
}

func (h *history) add(line string) {
	if last := len(h.lines) - 1; strings.TrimSpace(line) == "" || last >= 0 && h.lines[last] == line {
		return
	}
	if h.lines = append(h.lines, line); h.file == "" || h.secret(line) {
		return
	}
	// A line that cannot be saved is not worth interrupting the user for.
	if f, err := os.OpenFile(h.file, os.O_WRONLY|os.O_APPEND, 0); err == nil {
		fmt.Fprintln(f, line)
		f.Close()
	}
}

func (h *history) rewind() { h.at = len(h.lines) }

// recall returns the line before or after the one that is shown.
func (h *history) recall(direction int, shown string) string {
	if h.at == len(h.lines) {
		h.draft = shown
	}
	if h.at = min(max(h.at+direction, 0), len(h.lines)); h.at == len(h.lines) {
		return h.draft
	}
	return h.lines[h.at]
}
