package command_test

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// oneOfEachType gives arbitrary commands something to work on.
const oneOfEachType = `
	SET s 10
	HSET h a 1 b x
	SADD e 1 2 a
	ZADD z 1 a 2 b
	XADD x 1-1 a 1
	XGROUP CREATE x g 0
	PFADD p a b`

// runArbitrary checks what holds for any command line: there is no panic, the
// reply is well formed, and nothing changes unless a write succeeds.
func runArbitrary(t *testing.T, lines []string) {
	now := time.Now()
	s := newStage(t, object.WithMaxMemory(1<<20, object.NoEviction), object.WithClock(func() time.Time { return now }), object.WithShards(4))
	s.Engine = command.NewEngine(s.keyspace, command.Options{MaxReply: 1 << 20})
	a := s.actor()
	a.play(oneOfEachType)
	for _, line := range lines {
		args := strings.Split(line, " ")
		info, _ := command.Lookup(args...)
		watch, err := a.DB().Watch(args...)
		require.NoError(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		reply := a.Do(ctx, args...)
		cancel()
		require.False(t, reply.Err() != nil && strings.HasPrefix(reply.Text, "ERR Protocol error"), "%q: %s", line, reply.Text)
		changed := watch.Atomic(nil, func(*object.DB) error { return nil }) != nil
		// These write without the flag: CONFIG SET may evict, and PFCOUNT caches its result.
		mayWrite := info.Writes || info.Name == "EXEC" || info.Name == "CONFIG SET" || info.Name == "PFCOUNT"
		require.False(t, changed && (!mayWrite || reply.Err() != nil), "%q changed a key, and replied %s", line, oneLine(reply))
	}
}

func FuzzDispatch(f *testing.F) {
	f.Add("WATCH s\nMULTI\nINCR s\nSELECT 1\nBZPOPMIN z 0\nINFO\nEXEC")
	f.Add("HELLO 3\nSUBSCRIBE a\nPUBLISH a x\nCOMMAND GETKEYS XREAD STREAMS x 0\nRESET")
	for _, info := range command.Commands() {
		f.Add(info.Name + " " + strings.NewReplacer("[", "", "]", "", "|", " ", " ...", "", "key", "z").Replace(info.Syntax))
	}
	f.Fuzz(func(t *testing.T, script string) { runArbitrary(t, strings.Split(script, "\n")) })
}

// Each command gets every number of arguments, drawn from its own keywords and
// from what tends to break things.
func TestEveryCommandSurvivesArbitraryArguments(t *testing.T) {
	awkward := append(strings.Fields(`s h e z x p l g absent 0 1 2 -1 * $ > - + ( inf nan 1-1 2147483648 9223372036854775807 -9223372036854775808`), "")
	r := rand.New(rand.NewPCG(1, 2))
	for _, info := range command.Commands() {
		words := append(strings.FieldsFunc(info.Syntax, func(c rune) bool { return c < 'A' || c > 'Z' }), "1")
		var lines []string
		for i := range 60 {
			line := info.Name
			for range i % 10 {
				from := [][]string{awkward, awkward, words}[r.IntN(3)]
				line += " " + from[r.IntN(len(from))]
			}
			lines = append(lines, line)
		}
		runArbitrary(t, lines)
	}
}

func TestAnErrorDropsTheLineBreaksThatEndAQuotedArgument(t *testing.T) {
	a := newStage(t).actor()
	require.Equal(t, "ERR Unsupported option a", a.say(`EXPIRE k 1 "a\r\n"`).Text)
	require.Equal(t, "ERR unknown argument: ", a.say(`HEXPIRE k 1 "\r\n" FIELDS 1 f`).Text)
}
