package server_test

import (
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/redistest"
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

// Over a socket, the element is added before the server can have been woken by
// the hang-up.
func TestHangingUpASocketWhileBlockedLosesNothing(t *testing.T) {
	s := server.StartTest(t)
	other := client{redistest.Dial(t, s.Addr), t}
	for i := range 50 {
		waiter, key := client{redistest.Dial(t, s.Addr), t}, strconv.Itoa(i)
		id := waiter.id()
		waiter.Send("BZPOPMIN", key, "0")
		for blocked := false; !blocked; {
			blocked = strings.Contains(other.Must("CLIENT", "LIST", "ID", id).Text, "flags=b")
		}
		waiter.Close()
		_, err := s.Keyspace.ZAdd(key, object.Z{Member: "a"})
		require.NoError(t, err)
		other.expect("ZCARD "+key, ":1")
	}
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
