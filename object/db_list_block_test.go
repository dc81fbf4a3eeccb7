package object

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

type listResult struct {
	text string
	err  error
}

// listWait starts a call, and returns once it has finished or is waiting.
func listWait(call func() (string, error)) <-chan listResult {
	result := make(chan listResult, 1)
	go func() {
		text, err := call()
		result <- listResult{text, err}
	}()
	synctest.Wait()
	return result
}

func waitToPop(ctx context.Context, db *DB, keys ...string) <-chan listResult {
	return listWait(func() (string, error) {
		key, value, err := db.BLPop(ctx, keys...)
		return key + "=" + value, err
	})
}

func waitToMove(ctx context.Context, db *DB, source, destination string) <-chan listResult {
	return listWait(func() (string, error) { return db.BLMove(ctx, source, destination, ListLeft, ListRight) })
}

func assertStillWaiting(t *testing.T, result <-chan listResult) {
	t.Helper()
	synctest.Wait()
	assert.Empty(t, result)
}

// inListBubble runs a test with a keyspace, and checks that no waiter outlives it.
func inListBubble(t *testing.T, test func(t *testing.T, ks *Keyspace)) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t, WithShards(16))
		t.Cleanup(func() {
			synctest.Wait() // the test's context has ended
			assert.Zero(t, observers(ks))
		})
		test(t, ks)
	})
}

func TestBlockingPopsServeTheLongestWaiterFirst(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		first := waitToPop(t.Context(), ks.DB, "other", "l", "l")
		second := listWait(func() (string, error) {
			_, values, err := ks.BLMPop(t.Context(), ListRight, 2, "l")
			return strings.Join(values, " "), err
		})
		third := listWait(func() (string, error) {
			_, value, err := ks.BRPop(t.Context(), "l")
			return value, err
		})
		assert.Equal(t, 3, must(ks.RPush("l", "a", "b", "c")))
		assert.ErrorIs(t, errOf(ks.LPop("l")), ErrNotFound, "a latecomer got ahead of the waiters")
		assert.Equal(t, listResult{text: "l=a"}, <-first)
		assert.Equal(t, listResult{text: "c b"}, <-second)
		assertStillWaiting(t, third)

		must(ks.RPush("l", "d", "e"))
		must(ks.RPush("other", "f"))
		assert.Equal(t, listResult{text: "e"}, <-third)
		assert.Equal(t, listResult{text: "other=f"}, <-waitToPop(t.Context(), ks.DB, "absent", "other", "l"))
	})
}

func TestAWaiterThatGivesUpTakesNothing(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		brief, stop := context.WithTimeout(t.Context(), time.Second)
		defer stop()
		assert.ErrorIs(t, (<-waitToPop(brief, ks.DB, "l")).err, context.DeadlineExceeded)

		ctx, cancel := context.WithCancel(t.Context())
		popper, mover := waitToPop(ctx, ks.DB, "l"), waitToMove(ctx, ks.DB, "l", "m")
		patient := waitToPop(t.Context(), ks.DB, "l")
		// Under the lock, the cancelled waiters cannot yet have left the queue.
		require.NoError(t, ks.Atomic([]string{"l"}, func(tx *DB) error {
			cancel()
			return errOf(tx.RPush("l", "a", "b"))
		}))
		assert.ErrorIs(t, (<-popper).err, context.Canceled)
		assert.ErrorIs(t, (<-mover).err, context.Canceled)
		assert.Equal(t, listResult{text: "l=a"}, <-patient)
		assert.ErrorIs(t, (<-waitToPop(ctx, ks.DB, "l")).err, context.Canceled)
		assert.Equal(t, "b", listText(ks.DB, "l"))
	})
}

func TestWhateverMakesAListWakesItsWaiters(t *testing.T) {
	for name, create := range map[string]func(here, there *DB) error{
		"RENAME":     func(here, _ *DB) error { return here.Rename("source", "l") },
		"MOVE":       func(_, there *DB) error { return errOf(there.Move("l", 0)) },
		"COPY":       func(here, _ *DB) error { return errOf(here.Copy("source", "l", 0, false)) },
		"SORT STORE": func(here, _ *DB) error { return errOf(here.SortStore("source", "l", SortArgs{})) },
		"SWAPDB":     func(here, _ *DB) error { return here.SwapDB(0, 1) },
		"SetValue":   func(here, _ *DB) error { return here.SetValue("l", listOf(Redis30Limits(), "1", "2")) },
		"LMOVE": func(here, _ *DB) error {
			move := func() error { return errOf(here.LMove("source", "l", ListLeft, ListLeft)) }
			return errors.Join(move(), move())
		},
	} {
		t.Run(name, func(t *testing.T) {
			inListBubble(t, func(t *testing.T, ks *Keyspace) {
				popper, mover := waitToPop(t.Context(), ks.DB, "l"), waitToMove(t.Context(), ks.DB, "l", "m")
				there := must(ks.Select(1))
				must(there.RPush("l", "1", "2"))
				must(ks.RPush("source", "1", "2"))
				assertStillWaiting(t, popper)

				require.NoError(t, create(ks.DB, there))
				assert.Equal(t, listResult{text: "l=1"}, <-popper)
				assert.Equal(t, listResult{text: "2"}, <-mover)
				assert.Equal(t, "2", listText(ks.DB, "m"))
				assert.Zero(t, must(ks.Exists("l")))
				if name == "COPY" {
					assert.Equal(t, "1 2", listText(ks.DB, "source"))
				}
			})
		})
	}
}

func TestAWaiterOutlastsWhatIsNotAList(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		popper := waitToPop(t.Context(), ks.DB, "l")
		require.NoError(t, ks.Set("l", "text"))
		assert.ErrorIs(t, (<-waitToPop(t.Context(), ks.DB, "l")).err, ErrWrongType)
		require.NoError(t, ks.FlushAll())
		assertStillWaiting(t, popper)
		must(ks.RPush("l", "a"))
		assert.Equal(t, listResult{text: "l=a"}, <-popper)
	})
}

func TestWaitersAndTransactions(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		mover := waitToMove(t.Context(), ks.DB, "l", "unnamed")
		require.NoError(t, ks.Atomic([]string{"l", "m"}, func(tx *DB) error {
			_, _, err := tx.BLPop(t.Context(), "l", "m")
			assert.ErrorIs(t, err, ErrNotFound)
			assert.ErrorIs(t, errOf(tx.BLMove(t.Context(), "l", "m", ListLeft, ListLeft)), ErrNotFound)
			must(tx.RPush("l", "fleeting"))
			assert.Equal(t, "fleeting", must(tx.BLMove(t.Context(), "l", "m", ListLeft, ListLeft)))
			return nil
		}))
		assertStillWaiting(t, mover)

		require.NoError(t, ks.Atomic([]string{"l"}, func(tx *DB) error {
			return errors.Join(errOf(tx.LPush("l", "a")), errOf(tx.LPush("l", "b")))
		}))
		assert.Equal(t, listResult{text: "b"}, <-mover, "it was served before the transaction ended")
	})
}

func TestBLMoveChainsAndCycles(t *testing.T) {
	for name, path := range map[string]string{"chain": "a b c d e f g", "cycle": "a b c a b c a", "rotation": "a a a"} {
		t.Run(name, func(t *testing.T) {
			inListBubble(t, func(t *testing.T, ks *Keyspace) {
				var log streamLog
				setLog(ks, &log)
				keys := strings.Fields(path)
				var movers []<-chan listResult
				for i, destination := range keys[1:] {
					movers = append(movers, waitToMove(t.Context(), ks.DB, keys[i], destination))
				}
				must(ks.RPush("a", "token"))
				for _, mover := range movers {
					assert.Equal(t, listResult{text: "token"}, <-mover)
				}

				assert.Len(t, log.records, 1, "a crash must keep the push and all the moves, or none")
				replica := newTestKeyspace(t)
				require.NoError(t, log.drainInto(replica))
				for _, db := range []*DB{ks.DB, replica.DB} {
					assert.Equal(t, "token", listText(db, keys[len(keys)-1]))
					assert.Equal(t, 1, must(db.DBSize()))
				}
			})
		})
	}
}

// Redis 7.0.15 gives the same answers.
func TestAWaiterPopsTheKeyThatWokeItThoughAMoveHasJustFilledAnEarlierOne(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		mover := waitToMove(t.Context(), ks.DB, "b", "a")
		popper := waitToPop(t.Context(), ks.DB, "a", "b")
		must(ks.RPush("b", "x", "y"))
		assert.Equal(t, listResult{text: "x"}, <-mover)
		assert.Equal(t, listResult{text: "b=y"}, <-popper)
		assert.Equal(t, "x", listText(ks.DB, "a"))
	})
}

func TestBLMoveToAnotherTypeLeavesTheElementForTheNextWaiter(t *testing.T) {
	inListBubble(t, func(t *testing.T, ks *Keyspace) {
		mover, popper := waitToMove(t.Context(), ks.DB, "l", "m"), waitToPop(t.Context(), ks.DB, "l")
		require.NoError(t, ks.Set("m", "text"))
		must(ks.RPush("l", "a"))
		assert.ErrorIs(t, (<-mover).err, ErrWrongType)
		assert.Equal(t, listResult{text: "l=a"}, <-popper)
	})
}

// A waitingContext says when the keyspace has begun to wait on it.
type waitingContext struct {
	context.Context
	waits func()
}

func (c waitingContext) Done() <-chan struct{} {
	c.waits()
	return c.Context.Done()
}

func TestCloseReleasesListWaiters(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ks := newTestKeyspace(t)
	var waiting, released sync.WaitGroup
	ctx := waitingContext{t.Context(), waiting.Done}
	for i := range 10 {
		waiting.Add(2)
		released.Go(func() {
			_, _, err := ks.BLPop(ctx, "shared", strconv.Itoa(i))
			assert.ErrorIs(t, err, ErrClosed)
		})
		released.Go(func() { assert.ErrorIs(t, errOf(ks.BLMove(ctx, "shared", "m", ListLeft, ListLeft)), ErrClosed) })
	}
	waiting.Wait()
	require.NoError(t, ks.Close())
	released.Wait()
	_, _, err := ks.BLPop(t.Context(), "shared")
	assert.ErrorIs(t, err, ErrClosed)
}

func TestEveryElementIsDeliveredExactlyOnce(t *testing.T) {
	const producers, consumers = 4, 12
	each := 3000
	if testing.Short() {
		each = 300
	}
	ks := newTestKeyspace(t, WithShards(8), WithLimits(quicklistLimits(4, 1)))
	queues := []string{"q0", "q1", "q2"}
	running, finish := context.WithCancel(t.Context())
	defer finish()
	var (
		wg                   sync.WaitGroup
		delivered, cancelled atomic.Int64
		received             [consumers][]string
		sent                 []string
	)
	for i := range consumers {
		wg.Go(func() {
			r := rand.New(rand.NewPCG(1, uint64(i)))
			for running.Err() == nil {
				// If all could move, all might be left waiting on the empty queues.
				values, err := takeOrGiveUp(running, ks, r, queues, i%2 == 1)
				if err != nil && assert.ErrorIs(t, err, context.Canceled) {
					cancelled.Add(1)
				}
				received[i] = append(received[i], values...)
				delivered.Add(int64(len(values)))
			}
		})
	}
	for i := range producers * each {
		sent = append(sent, strconv.Itoa(i))
	}
	var producing sync.WaitGroup
	for share := range slices.Chunk(sent, each) {
		producing.Go(func() {
			for i := 0; i < each; i += 2 {
				must(ks.RPush(queues[i%len(queues)], share[i:i+2]...))
				runtime.Gosched()
			}
		})
	}
	producing.Wait()
	for must(ks.Exists(queues...)) > 0 {
		runtime.Gosched()
	}
	finish()
	wg.Wait()

	got := slices.Concat(received[:]...)
	slices.Sort(got)
	slices.Sort(sent)
	assert.True(t, slices.Equal(sent, got), "%d elements were sent, and %d delivered", len(sent), delivered.Load())
	assert.Greater(t, cancelled.Load(), int64(consumers), "no wait was cancelled on the way")
}

// takeOrGiveUp makes a random blocking call, and half of the time has another
// goroutine cancel it as it waits. A move returns nothing, as the element is
// still in a queue.
func takeOrGiveUp(ctx context.Context, ks *Keyspace, r *rand.Rand, queues []string, mayMove bool) ([]string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if r.IntN(2) == 0 {
		ctx = waitingContext{ctx, func() { go cancel() }}
	}
	end := ListEnd(r.IntN(2))
	if mayMove && r.IntN(2) == 0 {
		return nil, errOf(ks.BLMove(ctx, queues[r.IntN(len(queues))], queues[r.IntN(len(queues))], end, ListRight))
	}
	_, values, err := ks.BLMPop(ctx, end, 1+r.IntN(2), queues...)
	return values, err
}
