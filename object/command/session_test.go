package command_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

func TestASessionRefusesWhatIsNoCommand(t *testing.T) {
	a := newStage(t).actor()
	assert.Equal(t, command.Error("ERR no command was given"), a.Do(t.Context()).Err())
	var none context.Context
	assert.Equal(t, command.Error("ERR nil context"), a.Do(none, "BZPOPMIN", "k", "0").Err())
	_, err := a.Receive(none)
	assert.ErrorIs(t, err, object.ErrInvalidArgument)
	a.play(`
		ſET k v      => (error) ERR unknown command 'ſET', with args beginning with: 'k' 'v'
		""           => (error) ERR unknown command '', with args beginning with:
		GET          => (error) ERR wrong number of arguments for 'get' command
		CONFIG       => (error) ERR wrong number of arguments for 'config' command
		CONFIG x     => (error) ERR unknown subcommand 'x'. Try CONFIG HELP.
		FCALL f 0    => (error) ERR Marrow has no functions; use EVAL, or Atomic from Go
		SCRIPT FLUSH => OK
		FUNCTION FLUSH => OK`)
}

func TestASessionShowsItsState(t *testing.T) {
	a := newStage(t).actor()
	a.play("SELECT 2\nMULTI")
	assert.Equal(t, 2, a.DB().Index())
	assert.True(t, a.InTransaction())
	a.play("RESET")
	assert.Equal(t, 0, a.DB().Index())
	assert.False(t, a.InTransaction())

	a.play("CLIENT REPLY SKIP")
	assert.Equal(t, command.KindNone, a.say("PING").Kind)
	assert.False(t, a.Closed())
	a.play("QUIT => OK\nPING => (error) ERR session is closed")
	assert.True(t, a.Closed())
}

func TestAnInProcessSessionNeedsNoPassword(t *testing.T) {
	s := newStage(t)
	s.Engine = command.NewEngine(s.keyspace, command.Options{Password: "secret", MaxClients: 1})
	s.actor()
	s.actor().play("PING\nRESET\nPING")
}

func TestAWaitEndsWithItsContextOrItsSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStage(t)
		waiter, other := s.actor(), s.actor()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.Equal(t, command.Error("UNBLOCKED context deadline exceeded"), waiter.Do(ctx, "BZPOPMIN", "k", "0").Err())

		go waiter.play(`BZPOPMIN k 0 => (error) UNBLOCKED session is closed`)
		synctest.Wait()
		other.play("CLIENT KILL ID 1 => (integer) 1\nZADD k 1 a\nZCARD k => (integer) 1")
		synctest.Wait()
		assert.True(t, waiter.Closed())
	})
}

func TestReceive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStage(t)
		a := s.actor()
		hears := func(want string) {
			t.Helper()
			reply, err := a.Receive(t.Context())
			require.NoError(t, err)
			assert.Equal(t, want, oneLine(reply))
		}
		_, err := a.Receive(t.Context())
		assert.ErrorIs(t, err, command.ErrNotSubscribed)

		a.play(`SUBSCRIBE a b => 1) "subscribe" 2) "a" 3) (integer) 1`)
		assert.True(t, a.Subscribed())
		hears(`1) "subscribe" 2) "b" 3) (integer) 2`)
		assert.ErrorContains(t, a.say("GET k").Err(), "only (P|S)SUBSCRIBE")
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err = a.Receive(ctx)
		assert.ErrorIs(t, err, context.DeadlineExceeded)

		s.actor().play("PUBLISH b hello => (integer) 1")
		a.play("UNSUBSCRIBE b\nUNSUBSCRIBE a")
		hears(`1) "message" 2) "b" 3) "hello"`)
		require.NoError(t, a.Close())
		_, err = a.Receive(t.Context())
		assert.ErrorIs(t, err, command.ErrSessionClosed)
	})
}

func TestLookupAndKeys(t *testing.T) {
	info, ok := command.Lookup("object", "Encoding", "k")
	require.True(t, ok)
	assert.Equal(t, "OBJECT ENCODING", info.Name)
	for _, args := range [][]string{nil, {"nothing"}, {"object"}, {"object", "nothing"}} {
		_, ok := command.Lookup(args...)
		assert.False(t, ok, args)
		assert.Nil(t, command.Keys(args...))
	}
	assert.Equal(t, []string{"d", "a", "b"}, command.Keys("ZUNIONSTORE", "d", "2", "a", "b", "WEIGHTS", "1", "2"))
	assert.Nil(t, command.Keys("ZUNIONSTORE", "d", "9", "a"))
	assert.Nil(t, command.Keys("SPUBLISH", "channel", "message"))
}

func TestKindsHaveNames(t *testing.T) {
	assert.Equal(t, "none", command.KindNone.String())
	assert.Equal(t, "push", command.KindPush.String())
	assert.Equal(t, "Kind(200)", command.Kind(200).String())
}

func TestCLIENTNOTOUCH(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newStage(t).actor()
		a.play("SET k v\nCLIENT NO-TOUCH ON")
		time.Sleep(10 * time.Second)
		a.play(`
			GET k
			MGET k
			APPEND k x
			MULTI
			SELECT 0
			STRLEN k
			EXEC
			OBJECT IDLETIME k => (integer) 10
			TOUCH k
			OBJECT IDLETIME k => (integer) 0`)
		assert.Contains(t, a.say("CLIENT INFO").Text, " flags=T ")
		time.Sleep(10 * time.Second)
		a.play("RESET\nGET k\nOBJECT IDLETIME k => (integer) 0")
	})
}

func TestGETOfEverySizeOfHeader(t *testing.T) {
	a := newStage(t).actor()
	for _, size := range []int{0, 9, 10, 99, 100, 100_000} {
		value := strings.Repeat("abcdefg", size)[:size]
		a.Do(t.Context(), "SET", "k", value)
		assert.Equal(t, value, a.say("GET k").Text)
		assert.Equal(t, value, a.say("MGET absent k").Elems[1].Text)
	}
}
