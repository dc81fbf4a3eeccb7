package shell

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// screenAfter types each of keys in turn, and returns what was printed.
func screenAfter(t *testing.T, lesson string, keys ...string) string {
	var bursts []io.Reader
	for _, burst := range keys {
		bursts = append(bursts, strings.NewReader(burst))
	}
	var screen strings.Builder
	terminal := Terminal{Keys: io.MultiReader(bursts...), Screen: &screen, Columns: func() int { return 80 }}
	require.NoError(t, Interact(t.Context(), newSession(t), terminal, lesson))
	return strings.ReplaceAll(screen.String(), "\r\n", "\n")
}

func TestAConversation(t *testing.T) {
	screen := screenAfter(t, "", "sadd ids 1\r", "\x1b[A", "00000\r", "smem", "\t", "i", "\t", "\r",
		"select 3\nmulti\n", "quit\r", "ping\r")
	assert.Contains(t, screen, "(integer) 1\n# intset widened from int16 to int32")
	assert.Contains(t, screen, "1) \"1\"\n2) \"100000\"\n")
	assert.Contains(t, screen, "marrow[3](TX)> quit")
	assert.NotContains(t, screen, "ping")
}

func TestALessonHasAKeyspaceOfItsOwn(t *testing.T) {
	screen := screenAfter(t, "", "set ids mine\r", "lesson intset\r", "scard ids\r", strings.Repeat("\r", 7), "get ids\r")
	assert.Contains(t, screen, "lesson> scard ids\n(integer) 3\n")
	assert.Contains(t, screen, "intset → hashtable")
	assert.Contains(t, screen, "back in your own keyspace.\nmarrow> get ids\n\"mine\"\n")
	assert.Contains(t, screenAfter(t, "sds"), "> SDS NEW Redis")
}
