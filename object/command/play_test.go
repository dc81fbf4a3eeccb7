package command_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/replytext"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/sds"
)

// A stage is an engine on a keyspace of its own.
type stage struct {
	*command.Engine
	t        *testing.T
	keyspace *object.Keyspace
}

func newStage(t *testing.T, options ...object.Option) stage {
	ks, err := object.NewKeyspace(options...)
	require.NoError(t, err)
	t.Cleanup(func() { ks.Close() })
	return stage{command.NewEngine(ks, command.Options{}), t, ks}
}

// An actor is a session that takes commands as they would be typed.
type actor struct {
	*command.Session
	t *testing.T
}

func (s stage) actor() actor {
	a := actor{s.NewSession(), s.t}
	s.t.Cleanup(func() { a.Close() })
	return a
}

func (a actor) say(line string) command.Reply {
	a.t.Helper()
	args, err := sds.SplitArgs(line)
	require.NoError(a.t, err)
	return a.Do(a.t.Context(), args...)
}

// play runs a line of a script at a time. After "=>" comes the reply, as
// redis-cli prints it but on one line. Without one, any but an error will do.
func (a actor) play(script string) {
	a.t.Helper()
	for step := range strings.Lines(strings.TrimSpace(script)) {
		line, want, checked := strings.Cut(step, "=>")
		if reply := a.say(line); checked {
			assert.Equal(a.t, strings.TrimSpace(want), oneLine(reply), line)
		} else {
			assert.NoError(a.t, reply.Err(), line)
		}
	}
}

func oneLine(r command.Reply) string {
	return strings.Join(strings.Fields(replytext.Format(r, replytext.Options{})), " ")
}
