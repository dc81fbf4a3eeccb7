package clients

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

// withGoRedis runs a test in each protocol, over a socket and through the dialer.
func withGoRedis(t *testing.T, test func(t *testing.T, ctx context.Context, c *redis.Client)) {
	for _, protocol := range []int{2, 3} {
		for _, way := range []string{"socket", "dialer"} {
			t.Run(fmt.Sprintf("RESP%d/%s", protocol, way), func(t *testing.T) {
				s := server.StartTest(t)
				// A retry would hide a dropped connection.
				options := &redis.Options{Addr: s.Addr, Protocol: protocol, MaxRetries: -1, ReadTimeout: time.Minute}
				if way == "dialer" {
					options.Dialer = s.Dial
				}
				c := redis.NewClient(options)
				defer c.Close()
				test(t, t.Context(), c)
			})
		}
	}
}

// is checks a command's result.
func is[T any](t *testing.T, want T, cmd interface{ Result() (T, error) }) {
	t.Helper()
	got, err := cmd.Result()
	require.NoError(t, err, cmd)
	assert.Equal(t, want, got, cmd)
}

func TestGoRedisReadsEveryType(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		assert.Equal(t, redis.Nil, c.Get(ctx, "s").Err())
		is(t, "OK", c.Set(ctx, "s", "a\r\n\x00", time.Hour))
		is(t, []any{"a\r\n\x00", nil}, c.MGet(ctx, "s", "absent"))
		assert.InDelta(t, time.Hour, c.TTL(ctx, "s").Val(), float64(time.Minute))
		is(t, 2.5, c.IncrByFloat(ctx, "f", 2.5))
		assert.True(t, redis.HasErrorPrefix(c.LLen(ctx, "s").Err(), "WRONGTYPE"))

		is(t, 2, c.RPush(ctx, "l", "b", "a"))
		is(t, []string{"a", "b"}, c.Sort(ctx, "l", &redis.Sort{Alpha: true}))
		is(t, 2, c.HSet(ctx, "h", "a", 1, "b", 2))
		is(t, map[string]string{"a": "1", "b": "2"}, c.HGetAll(ctx, "h"))
		is(t, 2, c.SAdd(ctx, "e", 2, 1))
		is(t, []string{"1", "2"}, c.SMembers(ctx, "e"))
		members := []redis.Z{{Score: 1.5, Member: "a"}, {Score: 2, Member: "b"}}
		is(t, 2, c.ZAdd(ctx, "z", members...))
		is(t, members, c.ZRangeWithScores(ctx, "z", 0, -1))
		is(t, 1, c.PFAdd(ctx, "p", "a", "b"))
		is(t, 2, c.PFCount(ctx, "p"))
		is(t, 1, c.GeoAdd(ctx, "g", &redis.GeoLocation{Name: "Oslo", Longitude: 10.75, Latitude: 59.91}))
		assert.InDelta(t, 10.75, c.GeoPos(ctx, "g", "Oslo").Val()[0].Longitude, 1e-5)

		is(t, "OK", c.XGroupCreateMkStream(ctx, "x", "g", "$"))
		is(t, "1-1", c.XAdd(ctx, &redis.XAddArgs{Stream: "x", ID: "1-1", Values: []string{"a", "1"}}))
		is(t, []redis.XStream{{Stream: "x", Messages: []redis.XMessage{{ID: "1-1", Values: map[string]any{"a": "1"}}}}},
			c.XReadGroup(ctx, &redis.XReadGroupArgs{Group: "g", Consumer: "ann", Streams: []string{"x", ">"}}))
		info, err := c.XInfoStreamFull(ctx, "x", 0).Result()
		require.NoError(t, err)
		assert.Equal(t, "ann", info.Groups[0].Pending[0].Consumer)
	})
}

func TestGoRedisReadsWhatDescribesTheServer(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		client, err := c.ClientInfo(ctx).Result()
		require.NoError(t, err)
		assert.Equal(t, c.Options().Protocol, client.Resp)
		assert.Contains(t, client.LibName, "go-redis")
		commands, err := c.Command(ctx).Result()
		require.NoError(t, err)
		assert.True(t, commands["get"].ReadOnly)
		assert.Equal(t, "7.0.15", c.InfoMap(ctx).Item("Server", "redis_version"))
		is(t, map[string]string{"maxmemory": "0"}, c.ConfigGet(ctx, "maxmemory"))
		assert.Equal(t, int64(1), c.Eval(ctx, "return 1", nil).Val())
	})
}

func TestGoRedisPipelines(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		// go-redis writes all of this before it reads, and it fills any buffer.
		padding := strings.Repeat("x", 8<<10)
		commands, err := c.Pipelined(ctx, func(p redis.Pipeliner) error {
			for i := range 2000 {
				p.Echo(ctx, strconv.Itoa(i)+padding)
			}
			return nil
		})
		require.NoError(t, err)
		for i, cmd := range commands {
			require.Equal(t, strconv.Itoa(i)+padding, cmd.(*redis.StringCmd).Val())
		}
	})
}

func TestGoRedisTransactions(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		increment := func(meanwhile func()) error {
			return c.Watch(ctx, func(tx *redis.Tx) error {
				n, err := tx.Get(ctx, "n").Int()
				if err != nil {
					return err
				}
				meanwhile()
				_, err = tx.TxPipelined(ctx, func(p redis.Pipeliner) error { return p.Set(ctx, "n", n+1, 0).Err() })
				return err
			}, "n")
		}
		is(t, 1, c.Incr(ctx, "n"))
		assert.Equal(t, redis.TxFailedErr, increment(func() { is(t, 0, c.Decr(ctx, "n")) }))

		var wg sync.WaitGroup
		for range 40 {
			wg.Go(func() {
				err := error(redis.TxFailedErr)
				for errors.Is(err, redis.TxFailedErr) {
					err = increment(func() {})
				}
				assert.NoError(t, err)
			})
		}
		wg.Wait()
		is(t, "40", c.Get(ctx, "n"))
	})
}

func TestGoRedisPubSub(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		sub := c.Subscribe(ctx, "news")
		defer sub.Close()
		require.NoError(t, sub.PSubscribe(ctx, "__keyevent@*"))
		require.NoError(t, sub.SSubscribe(ctx, "shard"))
		require.NoError(t, sub.Ping(ctx))
		for _, want := range []string{"subscribe: news", "psubscribe: __keyevent@*", "ssubscribe: shard", "Pong"} {
			got, err := sub.Receive(ctx)
			require.NoError(t, err)
			assert.Contains(t, fmt.Sprint(got), want)
		}
		is(t, 1, c.Publish(ctx, "news", "a"))
		is(t, 1, c.SPublish(ctx, "shard", "b"))
		is(t, "OK", c.ConfigSet(ctx, "notify-keyspace-events", "E$"))
		is(t, "OK", c.Set(ctx, "k", "v", 0))
		messages := sub.Channel()
		for _, want := range []redis.Message{
			{Channel: "news", Payload: "a"}, {Channel: "shard", Payload: "b"},
			{Channel: "__keyevent@0__:set", Pattern: "__keyevent@*", Payload: "k"},
		} {
			assert.Equal(t, &want, <-messages)
		}
	})
}

func TestGoRedisBlocks(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		assert.Equal(t, redis.Nil, c.Do(ctx, "BLPOP", "jobs", "0.001").Err())
		job, best, entries := make(chan []string, 1), make(chan *redis.ZWithKey, 1), make(chan []redis.XStream, 1)
		go func() { job <- c.BLPop(ctx, 0, "jobs").Val() }()
		go func() { best <- c.BZPopMax(ctx, 0, "z").Val() }()
		go func() { entries <- c.XRead(ctx, &redis.XReadArgs{Streams: []string{"x", "$"}}).Val() }()
		for blocked := ""; blocked != "3"; {
			require.Zero(t, len(job)+len(best)+len(entries), "a command did not wait")
			blocked = c.InfoMap(ctx, "clients").Item("Clients", "blocked_clients")
		}
		is(t, 1, c.RPush(ctx, "jobs", "wash"))
		is(t, 1, c.ZAdd(ctx, "z", redis.Z{Score: 7, Member: "a"}))
		is(t, "1-1", c.XAdd(ctx, &redis.XAddArgs{Stream: "x", ID: "1-1", Values: []string{"a", "1"}}))
		assert.Equal(t, []string{"jobs", "wash"}, <-job)
		assert.Equal(t, &redis.ZWithKey{Z: redis.Z{Score: 7, Member: "a"}, Key: "z"}, <-best)
		assert.Equal(t, "1-1", (<-entries)[0].Messages[0].ID)
	})
}

func TestGoRedisScans(t *testing.T) {
	withGoRedis(t, func(t *testing.T, ctx context.Context, c *redis.Client) {
		want := map[string]bool{}
		_, err := c.Pipelined(ctx, func(p redis.Pipeliner) error {
			for i := range 600 {
				name := "item:" + strconv.Itoa(i)
				want[name] = true
				p.Set(ctx, name, 1, 0)
				p.HSet(ctx, "h", name, 1)
				p.SAdd(ctx, "e", name)
				p.ZAdd(ctx, "z", redis.Z{Score: 1, Member: name})
			}
			return nil
		})
		require.NoError(t, err)
		for _, scan := range []*redis.ScanCmd{
			c.Scan(ctx, 0, "item:*", 50), c.ScanType(ctx, 0, "", 50, "string"),
			c.HScan(ctx, "h", 0, "", 50), c.SScan(ctx, "e", 0, "", 50), c.ZScan(ctx, "z", 0, "", 50),
		} {
			got, items := map[string]bool{}, scan.Iterator()
			for item := range items.Vals(ctx) {
				got[item] = true
			}
			require.NoError(t, items.Err())
			delete(got, "1") // the values and scores
			assert.Equal(t, want, got, scan.Name())
		}
	})
}

func TestGoRedisLogsInAndSelectsInsideSynctest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks, err := object.NewKeyspace()
		require.NoError(t, err)
		defer ks.Close()
		s, ctx := server.New(ks, server.Options{Password: "secret"}), t.Context()
		defer s.Close()

		stranger := redis.NewClient(&redis.Options{Dialer: s.Dial, Password: "wrong"})
		defer stranger.Close()
		assert.ErrorContains(t, stranger.Ping(ctx).Err(), "WRONGPASS")

		c := redis.NewClient(&redis.Options{Dialer: s.Dial, Password: "secret", DB: 3})
		defer c.Close()
		is(t, "OK", c.Set(ctx, "k", "v", time.Minute))
		db, err := ks.Select(3)
		require.NoError(t, err)
		value, err := db.Get("k")
		require.NoError(t, err)
		assert.Equal(t, "v", value)
		time.Sleep(time.Minute)
		is(t, 0, c.Exists(ctx, "k"))
	})
}
