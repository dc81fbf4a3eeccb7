package clients

import (
	"context"
	"testing"
	"time"

	redigo "github.com/gomodule/redigo/redis"
	"github.com/redis/go-redis/v9"
	"github.com/redis/rueidis"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/valkey-io/valkey-go"

	"github.com/marrow/marrow/internal/test/redistest"
)

// raise adds to a price, and returns the new one.
const raise = `return redis.call('INCRBY', KEYS[1], ARGV[1])`

func TestRueidisCachesUntilAScriptWrites(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		c, err := rueidis.NewClient(rueidis.ClientOption{InitAddress: []string{addr}})
		require.NoError(t, err)
		defer c.Close()
		read := func() rueidis.RedisResult { return c.DoCache(ctx, c.B().Get().Key("price").Cache(), time.Hour) }
		require.NoError(t, c.Do(ctx, c.B().Set().Key("price").Value("10").Build()).Error())
		assert.False(t, read().IsCacheHit())
		eventually(t, func() bool { return read().IsCacheHit() }) // each connection has its own cache

		price, err := rueidis.NewLuaScript(raise).Exec(ctx, c, []string{"price"}, []string{"5"}).AsInt64()
		require.NoError(t, err)
		assert.Equal(t, int64(15), price)
		eventually(t, func() bool { price, _ := read().AsInt64(); return price == 15 })
	})
}

func TestValkeyGoCachesUntilAnotherClientWrites(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		c, err := valkey.NewClient(valkey.ClientOption{InitAddress: []string{addr}})
		require.NoError(t, err)
		defer c.Close()
		read := func() valkey.ValkeyResult { return c.DoCache(ctx, c.B().Hgetall().Key("user").Cache(), time.Hour) }
		for _, result := range c.DoMulti(ctx, c.B().Hset().Key("user").FieldValue().FieldValue("name", "Ada").Build(), c.B().Ping().Build()) {
			require.NoError(t, result.Error())
		}
		eventually(t, func() bool { return read().IsCacheHit() })

		is(t, int64(0), newGoRedis(t, addr).HSet(ctx, "user", "name", "Grace"))
		eventually(t, func() bool { user, _ := read().AsStrMap(); return user["name"] == "Grace" })
		price, err := valkey.NewLuaScript(raise).Exec(ctx, c, []string{"price"}, []string{"5"}).AsInt64()
		require.NoError(t, err)
		assert.Equal(t, int64(5), price)
	})
}

func TestRedigo(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, _ context.Context, addr string) {
		pool := &redigo.Pool{Dial: func() (redigo.Conn, error) { return redigo.Dial("tcp", addr) }}
		defer pool.Close()
		c, listener := pool.Get(), redigo.PubSubConn{Conn: pool.Get()}
		defer c.Close()
		defer listener.Close()
		require.NoError(t, listener.Subscribe("news"))
		assert.Equal(t, redigo.Subscription{Kind: "subscribe", Channel: "news", Count: 1}, listener.Receive())

		type item struct {
			Name  string  `redis:"name"`
			Price float64 `redis:"price"`
		}
		require.NoError(t, c.Send("MULTI"))
		require.NoError(t, c.Send("HSET", redigo.Args{"item"}.AddFlat(item{"tea", 2.5})...))
		require.NoError(t, c.Send("PUBLISH", "news", "tea is in"))
		replies, err := redigo.Ints(c.Do("EXEC"))
		require.NoError(t, err)
		assert.Equal(t, []int{2, 1}, replies)
		assert.Equal(t, redigo.Message{Channel: "news", Data: []byte("tea is in")}, listener.Receive())

		fields, err := redigo.Values(c.Do("HGETALL", "item"))
		require.NoError(t, err)
		var got item
		require.NoError(t, redigo.ScanStruct(fields, &got))
		assert.Equal(t, item{"tea", 2.5}, got)
		price, err := redigo.Int(redigo.NewScript(1, raise).Do(c, "price", 5))
		require.NoError(t, err)
		assert.Equal(t, 5, price)
	})
}

func TestGoRedisRunsScripts(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		c, script := newGoRedis(t, addr), redis.NewScript(raise)
		is(t, []bool{false}, script.Exists(ctx, c))
		is[any](t, int64(5), script.Run(ctx, c, []string{"price"}, 5))
		require.NoError(t, c.Watch(ctx, func(tx *redis.Tx) error {
			_, err := tx.TxPipelined(ctx, func(p redis.Pipeliner) error { return script.EvalSha(ctx, p, []string{"price"}, 2).Err() })
			return err
		}, "price"))
		is(t, "7", c.Get(ctx, "price"))
		assert.ErrorContains(t, script.RunRO(ctx, c, []string{"price"}, 1).Err(), "Write commands are not allowed")
		is[any](t, []any{true, map[any]any{"a": 1.5}}, c.Eval(ctx, `redis.setresp(3) return {true, {map = {a = {double = 1.5}}}}`, nil))
	})
}

// Redis 7.0 has neither of these, so the real server is Redis 8.
func TestGoRedisUsesNewerCommands(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis8, func(t *testing.T, ctx context.Context, addr string) {
		c := newGoRedis(t, addr)
		is(t, int64(2), c.ZAdd(ctx, "board", redis.Z{Score: 0.1, Member: "ada"}, redis.Z{Score: 2.5, Member: "grace"}))
		is(t, redis.RankScore{Rank: 0, Score: 0.1}, c.ZRankWithScore(ctx, "board", "ada"))
		assert.ErrorIs(t, c.ZRankWithScore(ctx, "board", "alan").Err(), redis.Nil)

		is(t, int64(2), c.HSet(ctx, "user", "name", "Ada", "code", "1234"))
		is(t, []int64{1, -2}, c.HExpire(ctx, "user", time.Hour, "code", "absent"))
		is(t, []int64{1}, c.HPExpire(ctx, "user", 10*time.Millisecond, "code"))
		eventually(t, func() bool { return !c.HExists(ctx, "user", "code").Val() })
		is(t, map[string]string{"name": "Ada"}, c.HGetAll(ctx, "user"))
	})
}
