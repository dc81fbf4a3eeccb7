package command_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

func newStageWith(t *testing.T, options command.Options) stage {
	s := newStage(t)
	s.Engine = command.NewEngine(s.keyspace, options)
	return s
}

func TestAScriptMeetsItsSession(t *testing.T) {
	newStage(t).actor().play(`
		EVAL "redis.call('SELECT', 1) return redis.call('SET', 'undeclared', 1)" 0 => OK
		EXISTS undeclared                                                          => (integer) 0
		MULTI
		SELECT 1
		EVAL "return redis.call('INCR', 'undeclared')" 0
		GET undeclared
		EXEC                                                                       => 1) OK 2) (integer) 2 3) "2"
		EVAL "return redis.call('BLMPOP', 0, 1, 'nothing', 'LEFT')" 0              => (nil)
		HELLO 3
		EVAL "return redis.call('HGETALL', 'nothing')" 0                           => (empty array)
		EVAL "redis.setresp(3) return {true, false, {big_number = '12'}}" 0        => 1) (true) 2) (false) 3) (big number) 12`)
}

func TestAScriptIsOneStep(t *testing.T) {
	s := newStage(t)
	var group sync.WaitGroup
	for range 4 {
		a := s.actor()
		group.Go(func() {
			for range 200 {
				a.play(`EVAL "return redis.call('SET', 'n', (redis.call('GET', 'n') or 0) + 1)" 0
					INCR n`)
			}
		})
	}
	group.Wait()
	s.actor().play(`GET n => "1600"`)
}

func TestAScriptServesAWaiterOnlyOnceItEnds(t *testing.T) {
	s := newStage(t)
	a, waiter, got := s.actor(), s.actor(), make(chan command.Reply)
	go func() { got <- waiter.say("BLPOP jobs 0") }()
	require.Eventually(t, func() bool { return strings.Contains(a.say("INFO clients").Text, "blocked_clients:1") }, time.Minute, time.Millisecond)
	a.play(`EVAL "redis.call('RPUSH', 'jobs', 'a', 'b') return redis.call('LPOP', 'jobs')" 0 => "a"`)
	assert.Equal(t, `1) "jobs" 2) "b"`, oneLine(<-got))
}

func TestCommandsBarredFromScriptsAreRedis(t *testing.T) {
	for dialect, peer := range map[command.Dialect]redistest.Peer{command.DialectRedis7: redistest.Redis7, command.DialectRedis8: redistest.Redis8} {
		t.Run(dialect.String(), func(t *testing.T) {
			redis, a := peer.Start(t).Client(t), newStageWith(t, command.Options{Dialect: dialect}).actor()
			for _, info := range command.Commands() {
				words := strings.Fields(info.Name)
				known := redis.Must("COMMAND", "INFO", strings.Join(words, "|")).Elems[0]
				if known.IsNull() {
					continue
				}
				for arity := max(known.Elems[1].Int, -known.Elems[1].Int); int64(len(words)) < arity; {
					words = append(words, "0")
				}
				reply := a.Do(t.Context(), slices.Concat([]string{"EVAL_RO", "return redis.pcall(unpack(ARGV))", "0"}, words)...)
				flags := known.Elems[2].Strings()
				barred := slices.Contains(flags, "noscript")
				assert.Equal(t, barred, reply.Text == "ERR This Redis command is not allowed from script", info.Name)
				if !barred && slices.Contains(flags, "write") {
					assert.Equal(t, resp.Error, redis.Do(slices.Concat([]string{"EVAL_RO", "return redis.pcall(unpack(ARGV))", "0"}, words)...).Kind)
					assert.Contains(t, reply.Text, "Write commands are not allowed", info.Name)
				}
			}
		})
	}
}

func TestScriptsOnAFullMemory(t *testing.T) {
	const refused = "(error) OOM command not allowed when used memory > 'maxmemory'."
	newStage(t).actor().play(`
		SET old ` + strings.Repeat("v", 1000) + `
		MSET a 1 b 2
		CONFIG SET maxmemory 500
		EVAL "return redis.pcall('SET', 'k', 1)" 0                               => ` + refused + `
		EVAL "return redis.call('GET', 'a')" 0                                   => "1"
		EVAL "#!lua\nreturn 1" 0                                                 => ` + refused + `
		EVAL "#!lua flags=no-writes\nreturn 1" 0                                 => (integer) 1
		EXISTS k                                                                 => (integer) 0
		EVAL "#!lua flags=allow-oom\nreturn redis.call('SET', 'k', 1)" 0         => OK
		EVAL "redis.call('DEL', 'absent') return redis.call('RPUSH', 'l', 1)" 0  => (integer) 1
		EVAL "redis.call('DEL', 'b') redis.call('SELECT', 1) return redis.call('SET', 'c', 1)" 0 => OK
		SET d 1                                                                  => ` + refused)
}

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

func TestScriptsCanBeTurnedOff(t *testing.T) {
	a := newStageWith(t, command.Options{DisableScripts: true}).actor()
	for _, line := range []string{"EVAL return 0", "EVAL_RO return 0", "EVALSHA x 0", "EVALSHA_RO x 0", "SCRIPT LOAD return"} {
		a.play(line + " => (error) ERR scripts are turned off on this server")
	}
}

func TestScriptLog(t *testing.T) {
	var log bytes.Buffer
	a := newStageWith(t, command.Options{ScriptLog: slog.New(slog.NewTextHandler(&log, nil))}).actor()
	a.play(`EVAL "redis.log(redis.LOG_DEBUG, 'hidden') redis.log(redis.LOG_WARNING, 'two\\nlines')" 0`)
	assert.Regexp(t, `^time=\S+ level=WARN msg="two\\nlines"\n$`, log.String())
}

func TestTheCacheDropsWhatWasEvaluatedLongestAgo(t *testing.T) {
	a := newStage(t).actor()
	digestOf := func(source string) string {
		return a.Do(t.Context(), "EVAL", "return redis.sha1hex(ARGV[1])", "0", source).Text
	}
	padding := "--" + strings.Repeat("x", 1<<20-100) + "\n"
	kept, loaded, dropped := digestOf("return 'kept'"), a.say(`SCRIPT LOAD "return 'loaded'"`).Text, digestOf("return 'dropped'")
	a.play(`EVAL "return 'kept'" 0
		EVAL "return 'dropped'" 0`)
	for i := range 6 {
		require.NoError(t, a.Do(t.Context(), "EVAL", padding+"return "+strconv.Itoa(i), "0").Err())
		a.play("EVALSHA " + kept + ` 0 => "kept"`)
	}
	a.play("SCRIPT EXISTS " + loaded + " " + dropped + " => 1) (integer) 1 2) (integer) 0")
	for i := range 2100 {
		a.play(fmt.Sprintf(`EVAL "return %d" 0`, i))
	}
	assert.Contains(t, a.say("INFO memory").Text, "number_of_cached_scripts:2001\r\n")
}

func TestAScriptsCommandsAreCountedMonitoredAndTracked(t *testing.T) {
	s := newStage(t)
	a, monitor, reader := s.actor(), s.actor(), s.actor()
	reader.play(`HELLO 3
		CLIENT TRACKING ON
		EVAL "return redis.call('GET', 'undeclared')" 0`)
	monitor.play("MONITOR")
	a.play("CONFIG RESETSTAT")
	a.say(`EVAL "redis.call('SET', 'undeclared', 'v') redis.pcall('MULTI') redis.call('INCR', 'undeclared')" 0`)

	next := func(from actor) string {
		reply, err := from.Receive(t.Context())
		require.NoError(t, err)
		return oneLine(reply)
	}
	assert.Contains(t, next(monitor), `] "EVAL" "redis.call(`)
	assert.Contains(t, next(monitor), `[0 lua] "SET" "undeclared" "v"`)
	assert.Contains(t, next(monitor), `[0 lua] "INCR" "undeclared"`)
	assert.Regexp(t, `"invalidate" .*"undeclared"`, next(reader))

	stats := a.say("INFO commandstats errorstats").Text
	assert.Regexp(t, `cmdstat_eval:calls=1,.*failed_calls=1`, stats)
	assert.Regexp(t, `cmdstat_set:calls=1,.*failed_calls=0`, stats)
	assert.Regexp(t, `cmdstat_incr:calls=1,.*failed_calls=1`, stats)
	assert.Regexp(t, `cmdstat_multi:calls=0,.*rejected_calls=1`, stats)
	assert.Contains(t, stats, "errorstat_ERR:count=2\r\n")
}

func TestRepliesOfScriptsKeepToTheLimit(t *testing.T) {
	const over = "ERR the command ran, but its reply is over the limit of 100 bytes"
	newStageWith(t, command.Options{MaxReply: 100}).actor().play(`
		SETRANGE k 200 x
		EVAL "return redis.pcall('GET', 'k')" 0                        => (error) ` + over + `
		EVAL "local t = {} for i = 1, 60 do t = {t, t} end return t" 0 => (error) ` + over + `
		PING                                                           => PONG`)
}

// compareAndDelete is how a lock is released.
const compareAndDelete = `if redis.call("GET", KEYS[1]) == ARGV[1] then return redis.call("DEL", KEYS[1]) else return 0 end`

func BenchmarkCompareAndDelete(b *testing.B) {
	ks, err := object.NewKeyspace()
	require.NoError(b, err)
	defer ks.Close()
	session := command.NewSession(ks)
	defer session.Close()
	digest := session.Do(b.Context(), "SCRIPT", "LOAD", compareAndDelete).Text
	b.ReportAllocs()
	for b.Loop() {
		if ks.Set("lock", "token") != nil || session.Do(b.Context(), "EVALSHA", digest, "1", "lock", "token").Int != 1 {
			b.Fatal("the lock was not released")
		}
	}
}
