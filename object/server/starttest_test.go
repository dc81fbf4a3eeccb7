package server_test

import (
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

func dialTest(t *testing.T, s *server.TestServer) client { return client{redistest.Dial(t, s.Addr), t} }

func TestFastForward(t *testing.T) {
	s := server.StartTest(t)
	c := dialTest(t, s).caching("")
	c.do("SET brief v EX 3600;SET long v EX 7200;GET brief")
	s.FastForward(time.Hour)
	assert.Equal(t, "brief", c.invalidated("PING"), "though nobody has read it since")
	c.expect("KEYS *", `*["long"]`)
	assert.InDelta(t, 3600, c.Must("TTL", "long").Int, 600)
}

func TestFastForwardAnnouncesEveryExpiryBeforeItReturns(t *testing.T) {
	const keys = 5000
	s := server.StartTest(t)
	db, err := s.Keyspace.Select(3)
	require.NoError(t, err)
	for i := range keys {
		require.NoError(t, db.SetEx(strconv.Itoa(i), "v", time.Hour))
	}
	var expired atomic.Int32
	_, err = s.Keyspace.OnChange(func(object.Change) { expired.Add(1) })
	require.NoError(t, err)
	s.FastForward(time.Hour)
	assert.EqualValues(t, keys, expired.Load())
}

func TestSetTimeStopsTheClock(t *testing.T) {
	s, at := server.StartTest(t), time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC)
	c := dialTest(t, s)
	s.FastForward(time.Hour)
	s.SetTime(at)
	c.expect("TIME", `*["`+strconv.FormatInt(at.Unix(), 10)+`" "0"]`)
	c.do("SET k v EX 10")
	s.FastForward(9999 * time.Millisecond)
	c.expect("PTTL k", ":1")
	s.SetTime(at.Add(10 * time.Second))
	c.expect("EXISTS k", ":0")
}

func TestFastForwardMovesTheTestsOwnClock(t *testing.T) {
	s := server.StartTest(t, object.WithClock(func() time.Time { return time.Unix(1000, 0) }))
	s.FastForward(time.Second)
	dialTest(t, s).expect("TIME", `*["1001" "0"]`)
}

func TestSetError(t *testing.T) {
	s := server.StartTest(t)
	c := dialTest(t, s)
	c.do("MULTI;SET k queued")
	s.SetError("LOADING try\r\nlater")
	c.expect("EXEC", "-EXECABORT Transaction discarded because of: LOADING try  later")
	c.expect("SET k v", "-LOADING try  later")
	dialTest(t, s).expect("PING", "-LOADING try  later")
	s.SetError("")
	c.expect("GET k", "$nil")
}

func TestRestartKeepsTheDataAndTheAddress(t *testing.T) {
	s := server.StartTestWith(t, server.Options{Password: "secret"})
	dial := s.Dial // as a client keeps it
	for _, closeFirst := range []bool{false, true} {
		old := dialTest(t, s)
		old.do("AUTH secret;INCR n")
		s.SetError("ERR gone after the restart")
		if closeFirst {
			require.NoError(t, s.Close())
			_, err := dial(t.Context(), "", "")
			require.ErrorIs(t, err, server.ErrClosed)
		}
		require.NoError(t, s.Restart())
		old.isDropped()
	}
	conn, err := dial(t.Context(), "", "")
	require.NoError(t, err)
	c := client{redistest.NewClient(t, conn), t}
	c.expect("GET n", "-NOAUTH Authentication required.")
	c.do("AUTH secret")
	c.expect("GET n", `"2"`)
}
