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
	assert.Contains(t, screen, "lesson> scard ids\n(integer) 5\n")
	assert.Contains(t, screen, "intset → hashtable")
	assert.Contains(t, screen, "back in your own keyspace.\nmarrow> get ids\n\"mine\"\n")
	assert.Contains(t, screenAfter(t, "sds"), "> SDS NEW Redis")
}

func TestAPastedTranscriptsRepliesAreComparedAndNotRun(t *testing.T) {
	pasted := "redis> RPUSH l a b\r(integer) 2\r# a remark\rredis> LRANGE l 0 -1\r1) \"a\"\r2) \"b\"\r" +
		"redis> OBJECT ENCODING l\r\"ziplist\"\r"
	screen := screenAfter(t, "", pasted, "LLEN l\r", "OK\r")
	assert.Equal(t, 1, strings.Count(screen, "(error)"), "only the OK that was typed is a mistake")
	assert.Equal(t, 1, strings.Count(screen, "The notes say"))
	assert.Contains(t, screen, `The notes say "ziplist", but Marrow answers "quicklist".`)
}

func TestPasswordsStayOutOfTheHistory(t *testing.T) {
	for _, line := range []string{"auth pw", "redis>AUTH pw", "HELLO 3 AUTH default pw", "CONFIG SET requirepass pw"} {
		assert.True(t, holdsSecret(line), line)
	}
	assert.False(t, holdsSecret("GET author"))
}
