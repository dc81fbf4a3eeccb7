package clients

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/bsm/redislock"
	"github.com/go-redsync/redsync/v4"
	"github.com/go-redsync/redsync/v4/redis/goredis/v9"
	"github.com/redis/rueidis"
	"github.com/redis/rueidis/rueidislock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

func TestRedsync(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		c := newGoRedis(t, addr)
		locks := redsync.New(goredis.NewPool(c))
		first, second := locks.NewMutex("report"), locks.NewMutex("report")
		require.NoError(t, first.LockContext(ctx))
		assert.Error(t, second.TryLockContext(ctx))
		extended, err := first.ExtendContext(ctx)
		require.NoError(t, err)
		assert.True(t, extended)
		released, _ := second.UnlockContext(ctx)
		assert.False(t, released, "it is not the second's to release")
		released, err = first.UnlockContext(ctx)
		require.NoError(t, err)
		assert.True(t, released)

		// A read and then a write lose no update, if the lock holds.
		var workers sync.WaitGroup
		for range 3 {
			workers.Go(func() {
				mutex := locks.NewMutex("report")
				assert.NoError(t, mutex.LockContext(ctx))
				n, _ := c.Get(ctx, "n").Int()
				c.Set(ctx, "n", n+1, 0)
				_, err := mutex.UnlockContext(ctx)
				assert.NoError(t, err)
			})
		}
		workers.Wait()
		is(t, "3", c.Get(ctx, "n"))
	})
}

func TestRedislock(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		locker := redislock.New(newGoRedis(t, addr))
		lock, err := locker.Obtain(ctx, "report", time.Minute, nil)
		require.NoError(t, err)
		_, err = locker.Obtain(ctx, "report", time.Minute, nil)
		assert.ErrorIs(t, err, redislock.ErrNotObtained)

		require.NoError(t, lock.Refresh(ctx, time.Hour, nil))
		left, err := lock.TTL(ctx)
		require.NoError(t, err)
		assert.InDelta(t, time.Hour, left, float64(patience))
		require.NoError(t, lock.Release(ctx))
		assert.ErrorIs(t, lock.Release(ctx), redislock.ErrLockNotHeld)

		// A lock that nobody releases expires.
		_, err = locker.Obtain(ctx, "report", 20*time.Millisecond, nil)
		require.NoError(t, err)
		eventually(t, func() bool {
			_, err := locker.Obtain(ctx, "report", time.Minute, nil)
			return err == nil
		})
	})
}

// A rueidislock that waits is woken by client-side caching, and so is one whose keys are taken away.
func TestRueidislock(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		newLocker := func() rueidislock.Locker {
			locker, err := rueidislock.NewLocker(rueidislock.LockerOption{ClientOption: rueidis.ClientOption{InitAddress: []string{addr}}})
			require.NoError(t, err)
			t.Cleanup(locker.Close)
			return locker
		}
		first, second := newLocker(), newLocker()
		_, release, err := first.WithContext(ctx, "report")
		require.NoError(t, err)
		_, _, err = second.TryWithContext(ctx, "report")
		assert.ErrorIs(t, err, rueidislock.ErrNotLocked)

		held := make(chan context.Context, 1)
		go func() {
			holding, _, err := second.WithContext(ctx, "report")
			assert.NoError(t, err)
			held <- holding
		}()
		release()
		holding := receive(t, held)
		require.NoError(t, holding.Err())

		c := newGoRedis(t, addr)
		is(t, "OK", c.FlushAll(ctx))
		receive(t, holding.Done())
		assert.NoError(t, ctx.Err())
	})
}
