package differential

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/object/server"
)

// A round is a fresh Marrow and an emptied Redis, set up alike.
type round struct {
	generation generation
	t          *roundTest
	keyspace   *object.Keyspace
	server     *server.Server
	redis      *redistest.Server
	protocol   string
	settings   []string

	main    pair
	events  pair // subscribed to keyspace events, in the rounds that have them
	history []Command

	sent     int
	tally    *tally
	unsteady bool // chance or the clock has had a hand in the latest events
}

// A roundTest keeps its cleanups to itself. Left to the end of the test, they
// would hold on to every connection of a long run.
type roundTest struct {
	*testing.T
	cleanups []func()
}

func (t *roundTest) Cleanup(fn func()) { t.cleanups = append(t.cleanups, fn) }

// A pair is a connection to each server.
type pair struct{ marrow, redis *redistest.Client }

// settings lists what a round may set: Redis's default, then values low enough
// for a few commands to cross them.
var settings = [][]string{
	{"hash-max-ziplist-entries", "512", "0", "4"},
	{"hash-max-ziplist-value", "64", "8", "16"},
	{"set-max-intset-entries", "512", "0", "4"},
	{"zset-max-ziplist-entries", "128", "0", "4"},
	{"zset-max-ziplist-value", "64", "8", "16"},
	{"list-max-ziplist-size", "-2", "1", "3"},
	{"list-compress-depth", "0", "1", "2"},
	{"hll-sparse-max-bytes", "3000", "0", "40"},
	{"stream-node-max-entries", "100", "2", "5"},
	{"stream-node-max-bytes", "4096", "100", "0"},
}

// startingData gives every round keys of the wrong type to run into.
var startingData = [][]string{
	{"SET", "string0", "10"},
	{"RPUSH", "list0", "a", "b", "3", "a"},
	{"HSET", "hash0", "a", "1", "b", "x"},
	{"SADD", "set0", "1", "2", "3"},
	{"ZADD", "zset0", "1", "a", "2", "b", "2", "c"},
	{"XADD", "stream0", "1-1", "a", "1"},
}

func newRound(t *testing.T, gn generation, redis *redistest.Server, r *rand.Rand, tally *tally) *round {
	ks, err := object.NewKeyspace(object.WithSeed(r.Uint64()), object.WithLimits(gn.limits))
	require.NoError(t, err)
	rd := &round{generation: gn, t: &roundTest{T: t}, tally: tally, keyspace: ks, redis: redis, protocol: strconv.Itoa(2 + r.IntN(2))}
	rd.server = server.New(ks, command.Options{AllowMigrate: true, Dialect: gn.dialect})
	for _, s := range slices.Concat(settings, gn.settings) {
		rd.settings = append(rd.settings, s[0], s[1+r.IntN(len(s)-1)])
	}
	notify := []string{"", "EAn"}[r.IntN(2)]
	rd.settings = append(rd.settings, "notify-keyspace-events", notify)
	rd.main = rd.connect(rd.protocol)
	rd.main.redis.Must("FLUSHALL")
	rd.main.both(append([]string{"CONFIG", "SET"}, rd.settings...)...)
	for _, args := range startingData {
		if known(args) {
			rd.main.both(args...)
			rd.history = append(rd.history, Command{Args: args})
		}
	}
	if notify != "" {
		rd.events = rd.connect("2")
		rd.events.both("PSUBSCRIBE", "__keyevent@*")
	}
	return rd
}

func known(args []string) bool {
	_, ok := command.Lookup(args...)
	return ok
}

func (rd *round) connect(protocol string) pair {
	conn, err := rd.server.Dial(rd.t.Context(), "", "")
	require.NoError(rd.t, err)
	p := pair{redistest.NewClient(rd.t, conn), rd.redis.Client(rd.t)}
	p.both("HELLO", protocol)
	return p
}

func (rd *round) close() {
	for _, cleanup := range rd.t.cleanups {
		cleanup()
	}
	require.NoError(rd.t, rd.server.Close())
	require.NoError(rd.t, rd.keyspace.Close())
}

// both sends each server a command that must succeed.
func (p pair) both(args ...string) {
	p.marrow.Must(args...)
	p.redis.Must(args...)
}

// play sends up to n commands, and returns the first difference and its command.
func (rd *round) play(source *Source, n int) (Command, error) {
	finished := false
	defer func() {
		if !finished { // a server has hung, or hung up
			rd.t.Log(rd.story(rd.history[len(rd.history)-1]))
		}
	}()
	last, err := rd.playUntilDifferent(source, n)
	finished = true
	return last, err
}

func (rd *round) playUntilDifferent(source *Source, n int) (Command, error) {
	for rd.sent < n {
		c := source.Next()
		rd.sent++
		rd.tally.count(c, rd.protocol)
		rd.history = append(rd.history, c)
		if err := rd.step(c); err != nil {
			return c, err
		}
	}
	return Command{Name: "the final data"}, rd.compareEverything()
}

func (rd *round) step(c Command) error {
	if c.conversation != nil {
		return rd.converse(c)
	}
	if c.prepare != nil {
		c.prepare(rd.exchange(c.Args, resp.Value{}, resp.Value{}))
	}
	lines := c.Lines()
	got, want := outcome(rd.main.marrow.Pipeline(lines...)), outcome(rd.main.redis.Pipeline(lines...))
	if want.Kind == resp.Error {
		rd.tally.errorReplies++
	}
	if err := rd.judge(c.Args, c.compare, got, want); err != nil {
		return err
	}
	if c.tidy != nil {
		c.tidy(rd.exchange(c.Args, got, want))
	}
	if info, _ := command.Lookup(c.Args...); !info.Writes {
		return nil
	}
	if c.diverges && want.Kind != resp.Error {
		rd.unsteady = true
		rd.main.both(append([]string{"DEL", "nothing"}, keysOf(c)...)...)
	}
	return rd.compareEffects(c)
}

func (rd *round) exchange(args []string, got, want resp.Value) exchange {
	return exchange{args, got, want, rd.main.marrow.Do, rd.main.redis.Do, rd.generation.newer()}
}

// outcome returns a command's own reply, from among those to MULTI and EXEC.
func outcome(replies []resp.Value) resp.Value {
	switch {
	case len(replies) == 1:
		return replies[0]
	case replies[1].Kind == resp.Error:
		return replies[1]
	case len(replies[2].Elems) == 1:
		return replies[2].Elems[0]
	}
	return replies[2]
}

func (rd *round) judge(args []string, compare comparison, got, want resp.Value) error {
	if got.Kind == resp.Error || want.Kind == resp.Error {
		compare = exact
	}
	if err := compare(rd.exchange(args, got, want)); err != nil {
		return fmt.Errorf("%w\n  command: %s\n   Marrow: %.2000v\n    Redis: %.2000v", err, typed(args), got, want)
	}
	return nil
}

// converse plays a conversation on connections of its own.
func (rd *round) converse(c Command) error {
	p := rd.connect(rd.protocol)
	if err := rd.judge(c.Args, c.compare, hear(p.marrow, c.conversation), hear(p.redis, c.conversation)); err != nil {
		return err
	}
	return rd.compareEffects(c)
}

// hear says the lines, then QUIT, and returns all that comes back.
func hear(client *redistest.Client, lines [][]string) resp.Value {
	defer client.Close()
	var requests []byte
	for _, args := range lines {
		requests = resp.AppendRequest(requests, args...)
	}
	client.Write(resp.AppendRequest(requests, "QUIT"))
	heard := resp.Value{Kind: resp.Array}
	for {
		reply, err := client.TryReceive()
		if err != nil {
			return heard
		}
		heard.Elems = append(heard.Elems, reply)
	}
}

func keysOf(c Command) []string {
	var keys []string
	for _, args := range c.Lines() {
		keys = append(keys, command.Keys(args...)...)
	}
	return keys
}

// story tells what led up to a command: the round's settings, and the writes to
// its keys, ready to be pasted into redis-cli.
func (rd *round) story(last Command) string {
	const maxLines = 30
	var lines []string
	for i, c := range rd.history {
		info, _ := command.Lookup(c.Args...)
		keys := keysOf(c)
		involved := len(keys) == 0 || last.Args == nil || slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(last.Args, key) })
		if involved && (info.Writes || c.conversation != nil && len(keys) > 0) || i == len(rd.history)-1 {
			for _, args := range c.Lines() {
				lines = append(lines, typed(args))
			}
		}
	}
	if extra := len(lines) - maxLines; extra > 0 && !testing.Verbose() {
		lines = append([]string{fmt.Sprintf("(%d earlier lines; -v shows them)", extra)}, lines[extra:]...)
	}
	setup := []string{"history:", "HELLO " + rd.protocol, "CONFIG SET " + typed(rd.settings)}
	return strings.Join(append(setup, lines...), "\n  ")
}

// typed writes a command as it would be typed.
func typed(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		if words[i] = strconv.Quote(arg); words[i] == `"`+arg+`"` && arg != "" && !strings.ContainsAny(arg, " '") {
			words[i] = arg
		}
	}
	return strings.Join(words, " ")
}
