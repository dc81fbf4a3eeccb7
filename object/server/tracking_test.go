package server_test

import (
	"strconv"
	"strings"
	"sync"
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

// caching returns the client once it speaks RESP3 and has tracking on.
func (c client) caching(options string) client {
	c.t.Helper()
	c.Must("HELLO", "3")
	c.expect("CLIENT TRACKING ON "+options, "+OK")
	return c
}

// do runs commands that have semicolons between them, and returns the pushes
// that came before their replies.
func (c client) do(lines string) (pushes []resp.Value) {
	c.t.Helper()
	for line := range strings.SplitSeq(lines, ";") {
		c.send(line)
		reply := c.Receive()
		for ; reply.Kind == resp.Push; reply = c.Receive() {
			pushes = append(pushes, reply)
		}
		require.NotEqual(c.t, resp.Error, reply.Kind, "%s: %v", line, reply)
	}
	return pushes
}

// invalidated runs commands, and returns the keys that the client has been told
// to drop by the end of them. A star stands for all.
func (c client) invalidated(lines string) string {
	c.t.Helper()
	var keys []string
	for _, push := range c.do(lines + ";PING") {
		require.Equal(c.t, "invalidate", push.Elems[0].Text)
		if keys = append(keys, push.Elems[1].Strings()...); push.Elems[1].IsNull() {
			keys = append(keys, "*")
		}
	}
	return strings.Join(keys, " ")
}

func TestTrackingAgreesWithRedis(t *testing.T) {
	// The client runs own, then another runs other.
	cases := []struct{ options, own, other, want string }{
		{"", "GET a", "SET a 1;SET a 2;SET b 1", "a"},
		{"", "MGET a b;HGETALL h", "MSET a 1 b 1;HSET h f 1", "a b h"},
		{"", "GET a", "SELECT 5;SET a 1", "a"},
		{"", "SET a 1;GET a", "GET a;SETNX a 2;DEL b", ""},
		{"", "SET a 1;GET a", "EXPIRE a 100", "a"},
		{"", "SET a 1;GET a;GET b", "RENAME a b", "a b"},
		{"", "SET a 1;INCR a", "SET a 1", ""},
		{"", "GET a;SET a 1", "SET a 2", "a"},
		{"", "MULTI;GET a;SET a 1;GET a;EXEC", "SET a 2", "a a"},
		{"", "GET a", "FLUSHALL;SET a 1", "*"},
		{"", "GET a;CLIENT TRACKING OFF", "SET a 1;FLUSHDB", ""},
		{"", "XREAD STREAMS s 0", "XADD s 1-1 f v", "s"},
		{"", "EVAL return{redis.call('GET','a')} 1 b", "MSET a 1 b 1", "a"},
		{"", "GET a", "EVAL redis.call('SET','a',1) 0", "a"},
		{"OPTIN", "CLIENT CACHING YES;EVAL_RO redis.call('GET','a')redis.call('GET','b') 0;GET c", "MSET a 1 b 1 c 1", "a b"},
		{"NOLOOP", "GET a;GET b;EVAL redis.call('MSET','a',1,'b',1)redis.call('GET','a') 0", "MSET a 2 b 2", "a"},
		{"NOLOOP", "GET a;GET b;SET a 1", "SET a 2;SET b 2", "b"},
		{"NOLOOP", "MULTI;GET a;SET a 1;GET a;EXEC", "SET a 2", "a"},
		{"NOLOOP", "GET a;FLUSHDB", "PING", "*"},
		{"OPTIN", "GET a;CLIENT CACHING YES;GET b;GET c", "MSET a 1 b 1 c 1", "b"},
		{"OPTIN", "CLIENT CACHING YES;MULTI;GET a;GET b;EXEC;GET c", "MSET a 1 b 1 c 1", "a b"},
		{"OPTOUT", "GET a;CLIENT CACHING NO;GET b;GET c", "MSET a 1 b 1 c 1", "a c"},
		{"BCAST", "PING", "SET a 1;SET b 1", "a b"},
		{"BCAST PREFIX user: PREFIX j", "GET a", "SET a 1;SET user:1 1;SET use 1;SET job 1", "user:1 job"},
		{"BCAST NOLOOP", "SET a 1", "SET b 1", "b"},
	}
	for name, start := range map[string]func(*testing.T) func() client{
		"redis 7": func(t *testing.T) func() client {
			s := redistest.Start(t)
			return func() client { return client{s.Client(t), t} }
		},
		"redis 8": func(t *testing.T) func() client {
			s := redistest.Redis8.Start(t)
			return func() client { return client{s.Client(t), t} }
		},
		"marrow": func(t *testing.T) func() client {
			s := server.StartTest(t)
			return func() client { return client{redistest.Dial(t, s.Addr), t} }
		},
	} {
		t.Run(name, func(t *testing.T) {
			connect := start(t)
			for _, tc := range cases {
				if name == "redis 7" && strings.Contains(tc.own, "EVAL") {
					continue // it tracks the keys that a script declares, not those that it reads
				}
				other := connect()
				other.do("FLUSHALL")
				c := connect().caching(tc.options)
				early := c.invalidated(tc.own)
				other.do(tc.other + ";PING")
				assert.ElementsMatch(t, strings.Fields(tc.want), strings.Fields(early+" "+c.invalidated("PING")), "%+v", tc)
				c.Close()
			}

			listener, c := connect(), connect()
			id := listener.id()
			listener.Must("SUBSCRIBE", "__redis__:invalidate")
			c.do("CLIENT TRACKING ON REDIRECT " + id + ";GET a;SET a 1;FLUSHALL")
			listener.hears(`*["message" "__redis__:invalidate" *["a"]]`, `*["message" "__redis__:invalidate" $nil]`)
			c.expect("CLIENT GETREDIR", ":"+id)

			listener.do("QUIT")
			listener.isDropped()
			pushes := c.do("HELLO 3;GET a;SET a 1;PING")
			require.Len(t, pushes, 1)
			assert.Equal(t, `>["tracking-redir-broken" :`+id+`]`, pushes[0].String())
			assert.Contains(t, c.Must("CLIENT", "TRACKINGINFO").String(), `~["on" "broken_redirect"]`)
			assert.Contains(t, c.Must("CLIENT", "INFO").Text, " flags=tR ")
		})
	}
}

func TestEveryKindOfChangeInvalidates(t *testing.T) {
	const key, all = `>["invalidate" *["k"]]`, `>["invalidate" _]`
	for name, tc := range map[string]struct {
		change func(*object.Keyspace) error
		want   string
	}{
		"a typed write": {func(ks *object.Keyspace) error { return ks.Set("k", "2") }, key},
		"expiry":        {func(*object.Keyspace) error { time.Sleep(11 * time.Second); return nil }, key},
		"eviction":      {func(ks *object.Keyspace) error { return ks.SetMaxMemory(1, object.AllKeysRandom) }, key},
		"a flush":       {func(ks *object.Keyspace) error { return ks.FlushDB() }, all},
		"a swap":        {func(ks *object.Keyspace) error { return ks.SwapDB(0, 1) }, all},
	} {
		t.Run(name, func(t *testing.T) {
			withServer(t, server.Options{}, func(f fixture) {
				c := f.connect().caching("NOLOOP")
				c.do("SET k 1 EX 10;GET k")
				require.NoError(f, tc.change(f.keyspace))
				c.hears(tc.want) // unasked
			})
		})
	}
}

func TestAnInvalidationFollowsTheReplyThatItMakesStale(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c, other := f.connect().caching(""), f.connect()
		c.Write([]byte("GET k\nSET k 1\nMULTI\nGET k\nSET k 2\nEXEC\n"))
		c.hears("_", "+OK", `>["invalidate" *["k"]]`, "+OK", "+QUEUED", "+QUEUED", `*["1" +OK]`, `>["invalidate" *["k"]]`)

		c.do("GET k")
		c.send("XREAD BLOCK 0 STREAMS s $")
		synctest.Wait()
		other.do("SET k 3")
		c.hears(`>["invalidate" *["k"]]`) // while it waits
		other.do("XADD s 1-1 f v")
		for c.Receive().Kind == resp.Push {
		}
		assert.Contains(f, c.invalidated("PING"), "s", "the table has forgotten the stream")
	})
}

// A client caches as a real one does, while typed writes race with its reads.
// Whenever the writer pauses, the cache must be empty or right.
func TestACacheNeverGoesStale(t *testing.T) {
	for _, options := range []string{"", "NOLOOP", "BCAST"} {
		withServer(t, server.Options{}, func(f fixture) {
			c := f.connect().caching(options)
			for round := range 150 {
				var writer sync.WaitGroup
				writer.Go(func() {
					for i := range round % 7 {
						assert.NoError(f, f.keyspace.Set("k", strconv.Itoa(10*round+i)))
					}
				})
				var cached *resp.Value
				c.Write([]byte("SETNX k own\nGET k\n"))
				writer.Wait()
				c.send("PING")
				for reply := c.Receive(); reply.Text != "PONG"; reply = c.Receive() {
					switch reply.Kind {
					case resp.Push:
						cached = nil
					case resp.Bulk:
						cached = &reply
					}
				}
				if value, _ := f.keyspace.Get("k"); cached != nil {
					require.Equal(f, value, cached.Text, options)
				}
			}
		})
	}
}

func TestTheTrackingTableIsBoundedAndGoesWithItsClients(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c, other := f.connect().caching(""), f.connect()
		c.do("MGET a b c d")
		assert.Equal(f, "4", other.info("tracking_total_keys"))
		other.do("CONFIG SET tracking-table-max-keys 3")
		dropped := strings.Fields(c.invalidated("MGET e f"))
		assert.Len(f, dropped, 3)
		other.do("MSET a 1 b 1 c 1 d 1 e 1 f 1")
		assert.ElementsMatch(f, strings.Fields("a b c d e f"), append(dropped, strings.Fields(c.invalidated("GET g"))...))

		f.connect().caching("BCAST PREFIX x").do("RESET")
		c.Close()
		synctest.Wait()
		for _, field := range []string{"tracking_clients", "tracking_total_keys", "tracking_total_items", "tracking_total_prefixes"} {
			assert.Equal(f, "0", other.info(field), field)
		}
		c = f.connect()
		assert.Equal(f, "ERR a client may track at most 1024 prefixes",
			c.Do(strings.Fields("CLIENT TRACKING ON BCAST"+strings.Repeat(" PREFIX a", 1025))...).Text)
	})
}

func TestAClientThatFallsBehindIsToldToDropEverything(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c, long := f.connect().caching("BCAST"), strings.Repeat("k", mib)
		for i := range 12 {
			require.NoError(f, f.keyspace.Set(long+strconv.Itoa(i), "v"))
			synctest.Wait()
		}
		assert.Equal(f, "0 *", strings.ReplaceAll(c.invalidated("PING"), long, ""))
	})
}
