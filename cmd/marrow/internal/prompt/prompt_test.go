package prompt

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
		"wide characters":     {[]string{"你好", "\x7f", "\r"}, []string{"你"}, "\r> 你\x1b[K"},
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
