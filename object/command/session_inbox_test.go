package command_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object/command"
)

func TestReceiveReturnsInvalidations(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStage(t)
		a := s.actor()
		a.play("HELLO 3\nCLIENT TRACKING ON\nGET k")
		go func() {
			synctest.Wait()
			assert.NoError(t, s.keyspace.Set("k", "v"))
			synctest.Wait()
			s.actor().play("CLIENT KILL ID 1")
		}()
		reply, err := a.Receive(t.Context())
		require.NoError(t, err)
		assert.Equal(t, `1) "invalidate" 2) 1) "k"`, oneLine(reply))
		_, err = a.Receive(t.Context())
		assert.ErrorIs(t, err, command.ErrSessionClosed)
	})
}

func TestReceiveReturnsMonitoredCommandsCutShort(t *testing.T) {
	s := newStage(t)
	a := s.actor()
	a.play("MONITOR")
	s.actor().Do(t.Context(), "MSET", "k", strings.Repeat("x", 2<<20), "more", "v")
	reply, err := a.Receive(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, 1<<20, len(reply.Text), 100)
	assert.Regexp(t, `^\S+ \[0 process:0\] "MSET" "k" "x{9}`, reply.Text[:100])
	assert.True(t, strings.HasSuffix(reply.Text, `x"...`))
}
