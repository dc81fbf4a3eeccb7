package clients

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-redis/redis_rate/v10"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulule/limiter/v3"
	redisstore "github.com/ulule/limiter/v3/drivers/store/redis"

	"github.com/marrow/marrow/internal/test/redistest"
)

// admitted returns how many of 30 requests at once are let through.
func admitted(t *testing.T, allow func() (bool, error)) int {
	var requests sync.WaitGroup
	var count atomic.Int32
	for range 30 {
		requests.Go(func() {
			if ok, err := allow(); assert.NoError(t, err) && ok {
				count.Add(1)
			}
		})
	}
	requests.Wait()
	return int(count.Load())
}

func TestRedisRate(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		rates, limit := redis_rate.NewLimiter(newGoRedis(t, addr)), redis_rate.PerHour(10)
		assert.Equal(t, 10, admitted(t, func() (bool, error) {
			result, err := rates.Allow(ctx, "ada", limit)
			return err == nil && result.Allowed == 1, err
		}))
		refused, err := rates.Allow(ctx, "ada", limit)
		require.NoError(t, err)
		assert.InDelta(t, 6*time.Minute, refused.RetryAfter, float64(patience))

		require.NoError(t, rates.Reset(ctx, "ada"))
		most, err := rates.AllowAtMost(ctx, "ada", limit, 25)
		require.NoError(t, err)
		assert.Equal(t, 10, most.Allowed)
	})
}

func TestUluleLimiter(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		c := newGoRedis(t, addr)
		store, err := redisstore.NewStore(c)
		require.NoError(t, err)
		rates := limiter.New(store, limiter.Rate{Period: time.Hour, Limit: 10})
		assert.Equal(t, 10, admitted(t, func() (bool, error) {
			state, err := rates.Get(ctx, "ada")
			return !state.Reached, err
		}))

		is(t, "OK", c.ScriptFlush(ctx)) // it must load its scripts again
		state, err := rates.Peek(ctx, "ada")
		require.NoError(t, err)
		assert.True(t, state.Reached)
		assert.InDelta(t, time.Now().Add(time.Hour).Unix(), state.Reset, patience.Seconds())
		state, err = rates.Reset(ctx, "ada")
		require.NoError(t, err)
		assert.Equal(t, int64(10), state.Remaining)
	})
}
