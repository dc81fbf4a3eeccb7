package object_test

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

func emptyKeyspace(t *testing.T, options ...object.Option) *object.Keyspace {
	ks, err := object.NewKeyspace(options...)
	require.NoError(t, err)
	t.Cleanup(func() { ks.Close() })
	return ks
}

// A slowSource takes a second to load anything.
type slowSource struct {
	calls atomic.Int32
	err   error
}

func (s *slowSource) load(ctx context.Context) (string, error) {
	s.calls.Add(1)
	select {
	case <-time.After(time.Second):
		return "loaded", s.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// startLoad returns once GetOrLoad is waiting. Its value or error comes as text.
func startLoad(ctx context.Context, db *object.DB, load func(context.Context) (string, error)) <-chan string {
	result := make(chan string, 1)
	go func() {
		value, err := db.GetOrLoad(ctx, "k", time.Minute, load)
		if err != nil {
			value += err.Error()
		}
		result <- value
	}()
	synctest.Wait()
	return result
}

func TestGetOrLoadLoadsOnceForAllAndKeepsForTheTTL(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks, source := emptyKeyspace(t), &slowSource{}
		var results []<-chan string
		for range 200 {
			results = append(results, startLoad(t.Context(), ks.DB, source.load))
		}
		for _, result := range results {
			assert.Equal(t, "loaded", <-result)
		}
		time.Sleep(59 * time.Second)
		assert.Equal(t, "loaded", <-startLoad(t.Context(), ks.DB, source.load))
		assert.EqualValues(t, 1, source.calls.Load())
		stats, err := ks.Stats()
		require.NoError(t, err)
		assert.Equal(t, []int64{1, 200}, []int64{stats.Hits, stats.Misses})

		time.Sleep(time.Second)
		other, err := ks.Select(1)
		require.NoError(t, err)
		first, second := startLoad(t.Context(), ks.DB, source.load), startLoad(t.Context(), other, source.load)
		assert.Equal(t, <-first, <-second)
		assert.EqualValues(t, 3, source.calls.Load(), "each database has its own key")
	})
}

func TestGetOrLoadLoadsOnceThoughTheLoadIsQuick(t *testing.T) {
	ks := emptyKeyspace(t)
	for range 200 {
		require.NoError(t, ks.FlushDB())
		var calls atomic.Int32
		var callers sync.WaitGroup
		for range 8 {
			callers.Go(func() {
				_, err := ks.GetOrLoad(t.Context(), "k", 0, func(context.Context) (string, error) {
					calls.Add(1)
					return "v", nil
				})
				assert.NoError(t, err)
			})
		}
		callers.Wait()
		require.EqualValues(t, 1, calls.Load())
	}
}

func TestGetOrLoadSharesAnErrorAndDoesNotKeepIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks, source := emptyKeyspace(t), &slowSource{err: errors.New("down")}
		first, second := startLoad(t.Context(), ks.DB, source.load), startLoad(t.Context(), ks.DB, source.load)
		assert.Equal(t, "down down", <-first+" "+<-second)
		source.err = nil
		assert.Equal(t, "loaded", <-startLoad(t.Context(), ks.DB, source.load))
		assert.EqualValues(t, 2, source.calls.Load())
	})
}

func TestOneCallerGivingUpHurtsNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks, source := emptyKeyspace(t), &slowSource{}
		ctx, cancel := context.WithCancel(t.Context())
		first, second := startLoad(ctx, ks.DB, source.load), startLoad(t.Context(), ks.DB, source.load)
		cancel()
		assert.Equal(t, "context canceled", <-first)
		assert.Equal(t, "loaded", <-second)
		assert.EqualValues(t, 1, source.calls.Load())
	})
}

func TestALoadEndsWithItsLastCallerAndNobodyJoinsItThen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks, ended := emptyKeyspace(t), make(chan struct{})
		ctx, cancel := context.WithCancel(t.Context())
		first := startLoad(ctx, ks.DB, func(ctx context.Context) (string, error) {
			<-ctx.Done()
			close(ended)
			time.Sleep(time.Millisecond)
			return "", ctx.Err()
		})
		cancel()
		<-first
		<-ended
		assert.Equal(t, "loaded", <-startLoad(t.Context(), ks.DB, new(slowSource).load))
	})
}

func TestALoadThatPanicsHurtsOnlyItsOwnCaller(t *testing.T) {
	for want, crash := range map[string]func(){"boom": func() { panic("boom") }, "exited": runtime.Goexit} {
		synctest.Test(t, func(t *testing.T) {
			ks, source := emptyKeyspace(t), &slowSource{}
			first := startLoad(t.Context(), ks.DB, func(context.Context) (string, error) {
				time.Sleep(time.Second)
				crash()
				return "", nil
			})
			second, third := startLoad(t.Context(), ks.DB, source.load), startLoad(t.Context(), ks.DB, source.load)
			assert.Regexp(t, "(?s)"+want+".*db_cache_test.go", <-first)
			assert.Equal(t, "loaded loaded", <-second+" "+<-third)
			assert.EqualValues(t, 1, source.calls.Load())
		})
	}
}

func TestAWriteDuringTheLoadWins(t *testing.T) {
	for _, thenDelete := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			ks := emptyKeyspace(t, object.WithShards(1))
			result := startLoad(t.Context(), ks.DB, new(slowSource).load)
			require.NoError(t, ks.Set("k", "newer"), "no lock is held")
			returned, stored := "newer", "newer"
			if thenDelete {
				_, err := ks.Del("k")
				require.NoError(t, err)
				returned, stored = "loaded", ""
			}
			assert.Equal(t, returned, <-result)
			value, _ := ks.Get("k")
			assert.Equal(t, stored, value)
		})
	}
}

func TestGetOrLoadErrors(t *testing.T) {
	ks, big := emptyKeyspace(t, object.WithMaxMemory(1<<20, object.NoEviction)), strings.Repeat("x", 2<<20)
	load := func(context.Context) (string, error) { return big, nil }
	value, err := ks.GetOrLoad(t.Context(), "k", 0, load)
	assert.ErrorIs(t, err, object.ErrOutOfMemory)
	assert.Len(t, value, len(big))

	_, err = ks.GetOrLoad(t.Context(), "k", -1, load)
	assert.ErrorIs(t, err, object.ErrInvalidExpiry)
	_, err = ks.SAdd("k", "a")
	require.NoError(t, err)
	_, err = ks.GetOrLoad(t.Context(), "k", 0, load)
	assert.ErrorIs(t, err, object.ErrWrongType)
	assert.ErrorIs(t, ks.AtomicAll(func(tx *object.DB) error {
		_, err := tx.GetOrLoad(t.Context(), "other", 0, load)
		return err
	}), object.ErrInvalidArgument)
}

func TestSetExBytesCopiesAndExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := emptyKeyspace(t)
		for _, size := range []int{3, 100_000} {
			want := strings.Repeat("x", size)
			buffer := []byte(want)
			require.NoError(t, ks.SetExBytes("k", buffer, time.Second))
			clear(buffer)
			value, _ := ks.Get("k")
			assert.Equal(t, want, value)
		}
		time.Sleep(time.Second)
		_, err := ks.Get("k")
		assert.ErrorIs(t, err, object.ErrNotFound)
		assert.ErrorIs(t, ks.SetExBytes("k", nil, 0), object.ErrInvalidExpiry)
	})
}
