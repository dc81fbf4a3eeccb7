package server_test

import (
	"context"
	"errors"
	"net"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/memconn"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

func TestShutdownOverSocketsLeavesNothingRunning(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ks, err := object.NewKeyspace()
	require.NoError(t, err)
	defer ks.Close()
	s, served := server.New(ks, server.Options{}), make(chan error)
	dial := func() client {
		l, err := s.Listen("127.0.0.1:0")
		require.NoError(t, err)
		go func() { served <- s.Serve(l) }()
		return client{redistest.Dial(t, l.Addr().String()), t}
	}
	idle, subscriber, waiter := dial(), dial(), dial()
	idle.expect("SET k v", "+OK")
	subscriber.expect("SUBSCRIBE news", `*["subscribe" "news" :1]`)
	waiter.Write([]byte("PING\r\nBZPOPMIN z 0\r\n"))
	waiter.hears("+PONG")

	require.NoError(t, s.Shutdown(t.Context()))
	waiter.hears("-UNBLOCKED the server is shutting down")
	for _, c := range []client{idle, subscriber, waiter} {
		c.isDropped()
		assert.ErrorIs(t, <-served, server.ErrClosed)
	}
	value, err := ks.Get("k")
	require.NoError(t, err, "the keyspace stays open")
	assert.Equal(t, "v", value)
}

func TestShutdownAnswersWhatItHasRead(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", mib)))
		c, done := f.connect(), make(chan error)
		c.Write([]byte("GET big\r\nINCR n\r\n"))
		synctest.Wait()
		go func() { done <- f.Shutdown(f.Context()) }()
		synctest.Wait()
		assert.Len(f, c.Receive().Text, mib)
		c.hears(":1")
		c.isDropped()
		assert.NoError(f, <-done)
	})
}

func TestShutdownGivesUpOnAClientThatDoesNotRead(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", mib)))
		f.blocked("GET big")
		ctx, cancel := context.WithTimeout(f.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(f, f.Shutdown(ctx), context.DeadlineExceeded)
	})
}

func TestAClosedServerTakesNobody(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		cancelled, cancel := context.WithCancel(f.Context())
		cancel()
		_, err := f.Dial(cancelled, "", "")
		assert.ErrorIs(f, err, context.Canceled)

		require.NoError(f, f.Close())
		require.NoError(f, f.Close())
		require.NoError(f, f.Shutdown(f.Context()))
		_, err = f.Dial(f.Context(), "", "")
		assert.ErrorIs(f, err, server.ErrClosed)
		assert.ErrorIs(f, f.Serve(&scriptedListener{}), server.ErrClosed)
	})
}

// A scriptedListener fails with each of its errors in turn. A nil stands for conn.
type scriptedListener struct {
	errs []error
	conn net.Conn
}

func (*scriptedListener) Addr() net.Addr { return memconn.Addr("scripted") }
func (*scriptedListener) Close() error   { return nil }

func (l *scriptedListener) Accept() (net.Conn, error) {
	err := l.errs[0]
	l.errs = l.errs[1:]
	return l.conn, err
}

func TestServeWaitsOutErrorsThatPass(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		near, far := memconn.Pipe("near", "far")
		passing, lasting := os.ErrDeadlineExceeded, errors.New("broken")
		assert.Equal(f, lasting, f.Serve(&scriptedListener{[]error{passing, passing, nil, lasting}, far}))
		client{redistest.NewClient(f.T, near), f.T}.expect("PING", "+PONG")
	})
}

func TestStartTest(t *testing.T) {
	var s *server.TestServer
	t.Run("shares its data with typed calls", func(t *testing.T) {
		s = server.StartTest(t, object.WithDatabases(2))
		assert.Regexp(t, `^127\.0\.0\.1:\d+$`, s.Addr)
		require.NoError(t, s.Keyspace.Set("n", "41"))
		c := client{redistest.Dial(t, s.Addr), t}
		c.expect("INCR n", ":42")
		c.expect("SELECT 2", "-ERR DB index is out of range")
		assert.Equal(t, "127.0.0.1:"+c.info("tcp_port"), s.Addr)
		client{redistest.Dial(t, server.StartTest(t).Addr), t}.expect("DBSIZE", ":0")
	})
	_, err := s.Keyspace.Get("n")
	assert.ErrorIs(t, err, object.ErrClosed)
	_, err = s.Dial(t.Context(), "", "")
	assert.ErrorIs(t, err, server.ErrClosed)
}
