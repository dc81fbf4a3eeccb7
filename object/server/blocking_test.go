package server_test

import (
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/memconn"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

func TestHangingUpWhileBlockedLosesNothing(t *testing.T) {
	for _, tc := range []struct{ prepare, wait, add, look, want string }{
		{"PING", "BZPOPMIN k 0", "ZADD k 1 a", "ZCARD k", ":1"},
		{"PING", "BZMPOP 0 1 k MAX", "ZADD k 1 a", "ZCARD k", ":1"},
		{"PING", "BLPOP k 0", "RPUSH k a", "LLEN k", ":1"},
		{"PING", "BLMPOP 0 1 k LEFT COUNT 2", "RPUSH k a b", "LLEN k", ":2"},
		{"PING", "BLMOVE k taken LEFT RIGHT 0", "RPUSH k a", "LLEN k", ":1"},
		{"XGROUP CREATE k g $ MKSTREAM", "XREADGROUP GROUP g ann BLOCK 0 NOACK STREAMS k >", "XADD k 1-1 a b",
			"XREADGROUP GROUP g bob STREAMS k >", `*[*["k" *[*["1-1" *["a" "b"]]]]]`},
	} {
		withServer(t, server.Options{}, func(f fixture) {
			other := f.connect()
			other.Must(strings.Fields(tc.prepare)...)
			waiter, _ := f.blocked(tc.wait)
			require.Equal(f, "1", other.info("blocked_clients"), tc.wait)
			waiter.send("SET after 1")
			waiter.Close()
			other.Must(strings.Fields(tc.add)...) // whether or not the server has noticed yet
			other.expect(tc.look, tc.want)
			synctest.Wait()
			assert.Equal(f, "0", other.info("blocked_clients"))
			other.expect("EXISTS after", ":0")
		})
	}
}

func TestHangingUpASocketEndsItsWait(t *testing.T) {
	s := server.StartTest(t)
	waiter, other := client{redistest.Dial(t, s.Addr), t}, client{redistest.Dial(t, s.Addr), t}
	waiter.Write([]byte("PING\r\nBLPOP k 0\r\n"))
	waiter.hears("+PONG") // which is sent as the wait begins
	waiter.Close()
	require.Eventually(t, func() bool { return other.info("blocked_clients") == "0" }, time.Minute, time.Millisecond)
	other.expect("RPUSH k a", ":1")
	other.expect("LLEN k", ":1")
}

// A silentConn has lost its peer, as only a look at the socket would show.
type silentConn struct{ net.Conn }

func (silentConn) PeerClosed() bool { return true }

func TestAHangUpThatHasNotYetBeenReadLosesNothing(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		near, far := memconn.Pipe("near", "far")
		require.ErrorIs(f, f.Serve(&scriptedListener{[]error{nil, net.ErrClosed}, silentConn{far}}), net.ErrClosed)
		client{redistest.NewClient(f.T, near), f.T}.send("BLPOP k 0")
		synctest.Wait()
		other := f.connect()
		require.Equal(f, "1", other.info("blocked_clients"))
		other.expect("RPUSH k a", ":1")
		other.expect("LLEN k", ":1")
	})
}

func TestAWaitTimesOut(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c, start := f.connect(), time.Now()
		c.Write([]byte("PING\r\nBZPOPMIN k 1.5\r\nECHO after\r\n"))
		c.hears("+PONG")
		assert.Zero(f, time.Since(start), "an earlier reply does not wait")
		c.hears("*nil", `"after"`)
		assert.Equal(f, 1500*time.Millisecond, time.Since(start))
	})
}

func TestTheLongestWaiterIsServedFirst(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		first, _ := f.blocked("BZPOPMIN k 0")
		second, _ := f.blocked("BZPOPMIN k 0")
		_, err := f.keyspace.ZAdd("k", object.Z{Score: 1, Member: "a"}, object.Z{Score: 2, Member: "b"})
		require.NoError(f, err)
		first.hears(`*["k" "a" "1"]`)
		second.hears(`*["k" "b" "2"]`)
	})
}

func TestClosingTheKeyspaceEndsAWait(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		waiter, _ := f.blocked("BZPOPMIN k 0")
		require.NoError(f, f.keyspace.Close())
		assert.Regexp(f, "^-ERR .*closed", waiter.Receive())
		assert.Regexp(f, "^-ERR .*closed", waiter.Do("GET", "k"))
	})
}

// A peekedConn counts how often it is asked whether its peer has gone, which on a
// socket is a system call.
type peekedConn struct {
	net.Conn
	peeks *atomic.Int32
}

func (c peekedConn) PeerClosed() bool {
	c.peeks.Add(1)
	return false
}

func TestAWriteLooksAtFewConnectionsHoweverManyWait(t *testing.T) {
	for _, tc := range []struct {
		wait, add string
		most      int32 // looks, among 50 waiters
	}{
		{"XREADGROUP GROUP g ann BLOCK 0 STREAMS s >", "XADD s * f v", 3},
		{"XREAD BLOCK 0 STREAMS s $", "XADD s * f v", 0},
		{"XREAD BLOCK 0 STREAMS s 9-9", "XADD s 1-1 f v", 0},
		{"BLPOP k 0", "RPUSH k a", 1},
	} {
		withServer(t, server.Options{}, func(f fixture) {
			other, peeks := f.connect(), new(atomic.Int32)
			other.do("XGROUP CREATE s g $ MKSTREAM")
			for range 50 {
				near, far := memconn.Pipe("near", "far")
				require.ErrorIs(f, f.Serve(&scriptedListener{[]error{nil, net.ErrClosed}, peekedConn{far, peeks}}), net.ErrClosed)
				client{redistest.NewClient(f.T, near), f.T}.send(tc.wait)
			}
			synctest.Wait()
			require.Equal(f, "50", other.info("blocked_clients"))
			other.do(tc.add)
			synctest.Wait()
			assert.LessOrEqual(f, peeks.Load(), tc.most, tc.wait)
		})
	}
}
