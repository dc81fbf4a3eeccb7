package prompt

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
)

func completeColours(text string) (start int, candidates []string) {
	start = strings.LastIndexByte(text, ' ') + 1
	for _, c := range []string{"red", "green", "grey"} {
		if strings.HasPrefix(c, text[start:]) {
			candidates = append(candidates, c)
		}
	}
	return start, candidates
}

// typing returns an editor to which each of bursts arrives in one read.
func typing(t *testing.T, bursts ...string) (*Editor, *strings.Builder) {
	var readers []io.Reader
	for _, burst := range bursts {
		readers = append(readers, strings.NewReader(burst))
	}
	var screen strings.Builder
	return New(t.Context(), io.MultiReader(readers...), &screen, completeColours), &screen
}

func TestEditing(t *testing.T) {
	for name, c := range map[string]struct {
		keys   []string
		lines  []string
		screen string
	}{
		"one candidate":       {[]string{"a r", "\t", "x\r"}, []string{"a red x"}, ""},
		"several candidates":  {[]string{"g", "\t", "\t", "\r"}, []string{"gre"}, "green grey\r\n"},
		"a pasted tab":        {[]string{"r\tb\r"}, []string{"r\tb"}, ""},
		"history":             {[]string{"one\r", "\x1b[A", "!\r"}, []string{"one", "one!"}, ""},
		"tmux's Home and End": {[]string{"b", "\x1b[1~", "a", "\x1b[4~", "c\r"}, []string{"abc"}, ""},
		"Ctrl-C":              {[]string{"oops", "\x03", "\x03", "ok\r"}, []string{"ok"}, "Ctrl-D"},
		"wide characters":     {[]string{"你好", "\x7f", "\r"}, []string{"你"}, "\r\x1b[J> 你\r"},
		"words":               {[]string{"one two three", "\x17", "\x1bb", "\x1b[3~", "\x0b", "2\r\n"}, []string{"one 2"}, ""},
		"a split character":   {[]string{"\xe4\xbd", "\xa0\r"}, []string{"你"}, ""},
	} {
		e, screen := typing(t, c.keys...)
		for _, want := range c.lines {
			line, err := e.ReadLine("> ", 80)
			require.NoError(t, err, name)
			assert.Equal(t, want, line, name)
		}
		_, err := e.ReadLine("> ", 80)
		assert.Equal(t, io.EOF, err, name)
		assert.Contains(t, screen.String(), c.screen, name)
	}
}

func TestALineThatWasCutIsRefused(t *testing.T) {
	e, _ := typing(t, strings.Repeat("x", 5000)+"\r")
	_, err := e.ReadLine("> ", 80)
	assert.Equal(t, ErrTooLong, err)
}

func TestCtrlCInterruptsACommand(t *testing.T) {
	in, keys := io.Pipe()
	defer keys.Close()
	New(t.Context(), in, io.Discard, completeColours).Interruptible(t.Context(), func(ctx context.Context) {
		_, err := io.WriteString(keys, "\x03")
		require.NoError(t, err)
		<-ctx.Done()
	})
	assert.NoError(t, t.Context().Err())
}

var control = regexp.MustCompile(`(?s)\x1b\[(\d*)([ACJ])|.`)

// rendered returns the rows that a terminal of some width shows after output.
// Like a real one, it wraps only when a character does not fit.
func rendered(output string, columns int) []string {
	rows, x, y := [][]string{nil}, 0, 0
	down := func() {
		if y++; y == len(rows) {
			rows = append(rows, nil)
		}
	}
	for _, match := range control.FindAllStringSubmatch(output, -1) {
		n, _ := strconv.Atoi(match[1])
		switch width := draw.Columns(match[0]); {
		case match[2] == "A":
			y -= n
		case match[2] == "C":
			x += n
		case match[2] == "J":
			rows = append(rows[:y], rows[y][:min(x, len(rows[y]))])
		case match[0] == "\r":
			x = 0
		case match[0] == "\n":
			down()
		default:
			if x+width > columns {
				x = 0
				down()
			}
			rows[y] = append(rows[y], make([]string, max(0, x+width-len(rows[y])))...)
			rows[y][x], x = match[0], x+width
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, "")
	}
	return lines
}

func TestALineThatWrapsIsDrawnOnce(t *testing.T) {
	// Each length ends the first row another way: early, exactly, or inside a character.
	for _, start := range []string{"", "a", "ab"} {
		for n := 37; n < 80; n++ {
			text := start + strings.Repeat("汉", n)
			e, screen := typing(t, text, "\x1b[D", "\x7f", "\x01", "字", "\x05", "!", "\r")
			line, err := e.ReadLine("> ", 80)
			require.NoError(t, err)
			require.Equal(t, "字"+start+strings.Repeat("汉", n-1)+"!", line)
			rows := rendered(screen.String(), 80)
			require.Equal(t, "> "+line, strings.Join(rows, ""))
			require.NotEmpty(t, rows[len(rows)-2], "a blank row was left")
		}
	}
}

func TestHistoryOutlivesARun(t *testing.T) {
	file := filepath.Join(t.TempDir(), "new", "history")
	run := func(keys ...string) (lines []string) {
		e, _ := typing(t, keys...)
		require.NoError(t, e.KeepHistory(file, func(line string) bool { return line == "secret" }))
		for line, err := e.ReadLine("> ", 80); err == nil; line, err = e.ReadLine("> ", 80) {
			lines = append(lines, line)
		}
		return lines
	}
	run("one\r", "二\r", "secret\r")
	assert.Equal(t, []string{"one", "draft"}, run("\x1b[A\x1b[A\r", "draft", "\x1b[A\x1b[B\r"))

	require.NoError(t, os.WriteFile(file, []byte(strings.Repeat("old\n", 3*maxHistory)+"\x1b[2Jlast\r\n"), 0o600))
	assert.Equal(t, []string{"[2Jlast"}, run("\x1b[A\r"))
	kept, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, maxHistory, strings.Count(string(kept), "\n"))
}
