package server_test

import (
	"bufio"
	"context"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

// The connection ends with requests unread and replies unsent, which on a socket
// is when closing resets it. Each element must be in the list or with the client.
func TestEveryPopThatRanIsDelivered(t *testing.T) {
	const elements = 5000
	pops := func(n int) string { return strings.Repeat("LPOP k\r\n", n) }
	for name, tc := range map[string]struct {
		middle string // of the pipeline
		end    func(t *testing.T, s *server.TestServer)
	}{
		"QUIT":             {middle: "QUIT\r\n"},
		"a protocol error": {middle: "*x\r\n"},
		"HTTP":             {middle: "POST /\r\n"},
		"killing itself":   {middle: "CLIENT KILL SKIPME no\r\n"},
		"CLIENT KILL": {"BLPOP none 0\r\n", func(t *testing.T, s *server.TestServer) {
			client{redistest.Dial(t, s.Addr), t}.expect("CLIENT KILL TYPE normal", ":1")
		}},
		"Shutdown": {"", func(t *testing.T, s *server.TestServer) { assert.NoError(t, s.Shutdown(t.Context())) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := server.StartTest(t)
			_, err := s.Keyspace.RPush("k", slices.Repeat([]string{strings.Repeat("x", 1000)}, elements)...)
			require.NoError(t, err)
			conn, err := net.Dial("tcp", s.Addr)
			require.NoError(t, err)
			defer conn.Close()
			_, err = io.WriteString(conn, pops(elements/5)+tc.middle+pops(elements*4))
			require.NoError(t, err)

			replies, ended := bufio.NewReader(conn), make(chan struct{})
			_, err = replies.Peek(1)
			require.NoError(t, err)
			go func() {
				defer close(ended)
				if tc.end != nil {
					tc.end(t, s)
				}
			}()
			received := 0
			for err == nil {
				var reply resp.Value
				if reply, err = resp.ReadValue(replies); reply.Kind == resp.Bulk {
					received++
				}
			}
			assert.ErrorIs(t, err, io.EOF)
			conn.Close()
			<-ended
			left, err := s.Keyspace.LLen("k")
			require.NoError(t, err)
			assert.Equal(t, elements, received+left)
		})
	}
}

// go-redis writes a whole pipeline before it reads, and gives up if the write fails.
func TestShutdownLetsAClientFinishWriting(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", mib)))
		c, _ := f.blocked("GET big")
		done := make(chan error)
		go func() { done <- f.Shutdown(f.Context()) }()
		synctest.Wait()
		c.Write([]byte(strings.Repeat("INCR n\r\n", 100_000)))
		assert.Len(f, c.Receive().Text, mib)
		c.isDropped()
		assert.NoError(f, <-done)
		_, err := f.keyspace.Get("n")
		assert.ErrorIs(f, err, object.ErrNotFound, "what has no reply has not run")
	})
}

func TestAKilledClientHasAWhileToRead(t *testing.T) {
	for pause, delivered := range map[time.Duration]bool{4 * time.Second: true, 6 * time.Second: false} {
		withServer(t, server.Options{}, func(f fixture) {
			require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", mib)))
			c, id := f.blocked("GETDEL big")
			f.connect().expect("CLIENT KILL ID "+id, ":1")
			time.Sleep(pause)
			reply, _ := c.TryReceive()
			assert.Equal(f, delivered, len(reply.Text) == mib, pause)
			c.isDropped()
		})
	}
}

func TestCloseDeliversWhatIsReadAtOnce(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", mib)))
		c, _ := f.blocked("GETDEL big")
		go f.Close()
		synctest.Wait()
		assert.Len(f, c.Receive().Text, mib)
		c.isDropped()
	})
}

func TestABlockedClientThatHalfClosesGetsNoReply(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		conn, err := f.Dial(f.Context(), "", "")
		require.NoError(f, err)
		c := client{redistest.NewClient(f.T, conn), f.T}
		c.Write([]byte("PING\r\nBLPOP k 0\r\n"))
		require.NoError(f, conn.(interface{ CloseWrite() error }).CloseWrite())
		c.hears("+PONG")
		c.isDropped()
	})
}

func TestASubscriberThatNeverReadsIsDropped(t *testing.T) {
	for _, tc := range []struct {
		limit         string // set after it has subscribed
		megabytes     int
		stays, isGone time.Duration
	}{
		{"normal 0 0 0", 40, 0, time.Second},
		{"pubsub 1mb 0 0", 3, 0, time.Second},
		{"normal 0 0 0", 10, 59 * time.Second, 2 * time.Second},
		{"pubsub 0 1mb 5", 3, 4 * time.Second, 2 * time.Second},
		{"pubsub 0 0 0", 40, 5 * time.Minute, 0},
	} {
		withServer(t, server.Options{}, func(f fixture) {
			slow, other := f.connect(), f.connect()
			slow.Must("SUBSCRIBE", "news")
			other.Must("CONFIG", "SET", "client-output-buffer-limit", tc.limit)
			message := strings.Repeat("x", mib/2)
			for range 2 * tc.megabytes {
				_, err := f.keyspace.Publish("news", message)
				require.NoError(f, err)
				synctest.Wait()
			}
			time.Sleep(tc.stays)
			assert.Equal(f, "2", other.info("connected_clients"), "%+v", tc)
			if tc.isGone == 0 {
				return
			}
			time.Sleep(tc.isGone)
			assert.Equal(f, "1", other.info("connected_clients"), "%+v", tc)
			other.expect("PUBLISH news x", ":0")
			other.Close()
			ctx, cancel := context.WithTimeout(f.Context(), 6*time.Second)
			defer cancel()
			assert.NoError(f, f.Shutdown(ctx), "its connection has been closed too")
		})
	}
}

func TestTheOutputLimitOfNormalClients(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		require.NoError(f, f.keyspace.Set("big", strings.Repeat("x", 2*mib)))
		other := f.connect()
		other.Must("CONFIG", "SET", "client-output-buffer-limit", "NORMAL 1mb 0 0 replica 1 2 3")
		other.expect("CONFIG GET client-output*", `*["client-output-buffer-limit" "normal 1048576 0 0 slave 1 2 3 pubsub 33554432 8388608 60"]`)
		f.blocked("GET big")
		assert.Len(f, other.Must("GET", "big").Text, 2*mib, "one who reads is not dropped")
		time.Sleep(2 * time.Second)
		assert.Equal(f, "1", other.info("connected_clients"))

		for value, reason := range map[string]string{
			"pubsub 1": "Wrong number", "master 1 1 1": "Invalid client class", "pubsub x 1 1": "Error in hard", "pubsub 1 1 -1": "Error in hard",
		} {
			assert.Contains(f, other.Do("CONFIG", "SET", "client-output-buffer-limit", value).Text, reason)
		}
	})
}
