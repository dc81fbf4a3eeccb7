package command_test

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object/command"
)

// startScript runs a script in the background, and returns once it has begun.
func startScript(ctx context.Context, t *testing.T, options command.Options, source string) (s stage, ended <-chan command.Reply) {
	begun, reply := make(signal), make(chan command.Reply, 1)
	options.ScriptLog = slog.New(slog.NewTextHandler(begun, nil))
	s = newStageWith(t, options)
	a := s.actor()
	a.play("CONFIG SET busy-reply-threshold 20")
	go func() { reply <- a.Do(ctx, "EVAL", strings.Replace(source, "BEGUN", "redis.log(3, '')", 1), "0") }()
	<-begun
	return s, reply
}

// A signal is closed by the first write to it.
type signal chan struct{}

func (s signal) Write(p []byte) (int, error) {
	close(s)
	return len(p), nil
}

const busy = "(error) BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."

func TestABusyScriptTurnsOthersAwayUntilItIsKilled(t *testing.T) {
	s, ended := startScript(t.Context(), t, command.Options{}, `BEGUN pcall(string.find, ('a'):rep(50), ('a*'):rep(50) .. 'b')`)
	var waiting sync.WaitGroup
	for _, line := range []string{"SET k v", "GET k", "PING", `EVAL "return 1" 0`} {
		a := s.actor()
		waiting.Go(func() { a.play(line + " => " + busy) })
	}
	waiting.Wait()
	a := s.actor()
	a.play(`
		MULTI       => OK
		SET k v     => ` + busy + `
		EXEC        => (error) EXECABORT Transaction discarded because of: ` + strings.TrimPrefix(busy, "(error) ") + `
		SCRIPT KILL => OK`)
	assert.Contains(t, (<-ended).Text, "ERR Script killed by user with SCRIPT KILL... script: ")
	a.play(`
		EXISTS k          => (integer) 0
		EVAL "return 1" 0 => (integer) 1
		SCRIPT KILL       => (error) NOTBUSY No scripts in execution right now.`)
}

// No command may slip past the gate as a script begins, and be left waiting for a lock.
func TestClientsInFullFlowGetBusy(t *testing.T) {
	s := newStage(t)
	s.actor().play("CONFIG SET busy-reply-threshold 1")
	for range 10 {
		var clients, script sync.WaitGroup
		for range 8 {
			a := s.actor()
			clients.Go(func() {
				for a.say("INCR n").Err() == nil {
				}
			})
		}
		a := s.actor()
		script.Go(func() { assert.Contains(t, a.say(`EVAL "while true do end" 0`).Text, "killed") })
		clients.Wait()
		s.actor().play("SCRIPT KILL => OK")
		script.Wait()
	}
}

func TestTheTimeLimitStopsAScriptThatHasWritten(t *testing.T) {
	s, ended := startScript(t.Context(), t, command.Options{ScriptTimeLimit: 300 * time.Millisecond},
		`redis.call('SET', 'k', 'v') BEGUN while true do end`)
	// On a very slow machine the limit comes first.
	assert.Regexp(t, "^UNKILLABLE|^NOTBUSY", s.actor().say("SCRIPT KILL").Text)
	value, err := s.keyspace.Get("k") // a typed call waits
	require.NoError(t, err)
	assert.Equal(t, "v", value)
	assert.Contains(t, (<-ended).Text, "ERR Script stopped at the time limit of 300ms")
}

func TestABusyScriptThatHasNotWrittenEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, ended := startScript(ctx, t, command.Options{}, `BEGUN while true do end`)
	cancel()
	assert.Contains(t, (<-ended).Text, "ERR Script stopped: context canceled.")
}
