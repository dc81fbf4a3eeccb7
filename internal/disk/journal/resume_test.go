package journal_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/test/faultfs"
)

var policies = []journal.Policy{journal.SyncAlways, journal.SyncEverySecond, journal.SyncNever}

func TestAJournalResumesByItselfWithEveryRecord(t *testing.T) {
	for _, policy := range policies {
		for _, failing := range [][]string{{"write"}, {"sync"}, {"stat"}, {"sync", "create"}, {"write", "sync"}} {
			synctest.Test(t, func(t *testing.T) {
				dir := faultfs.New(nil)
				j := open(t, dir, journal.Options{Sync: policy})
				require.NoError(t, put(j, "before "))
				time.Sleep(10 * time.Millisecond)

				dir.Fail(syscall.EIO, failing...)
				j.Append([]byte("at "))
				require.ErrorIs(t, j.Sync(), syscall.EIO)
				require.ErrorIs(t, put(j, "during "), syscall.EIO)
				time.Sleep(time.Minute)
				require.ErrorIs(t, j.Err(), syscall.EIO)

				dir.Heal()
				time.Sleep(time.Second)
				require.NoError(t, j.Err(), "policy %d, %v", policy, failing)
				assert.Equal(t, "before at during ", afterPowerCut(t, dir))
				require.NoError(t, errors.Join(put(j, "after"), j.Close()))
				assert.Equal(t, "before at during after", afterPowerCut(t, dir))
			})
		}
	}
}

func TestAFailedWriteResumesInNoMoreRoomThanItNeeds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, record := faultfs.New(nil), strings.Repeat("x", 10_000)
		j := open(t, dir, always)
		dir.SetCapacity(9000)
		require.ErrorIs(t, put(j, record), syscall.ENOSPC)
		dir.SetCapacity(header + 16 + len(record) + mark)
		time.Sleep(time.Second)
		require.NoError(t, errors.Join(j.Err(), j.Close()))
		assert.Equal(t, record, afterPowerCut(t, dir))
	})
}

// failFirstLogSync makes the next sync of the first log fail, and the test too if
// that file is then changed or synced.
func failFirstLogSync(t *testing.T, dir *faultfs.Dir) {
	var failed atomic.Bool
	dir.Before = func(op, name string) error {
		switch {
		case name != firstLog:
		case failed.Load():
			assert.NotContains(t, []string{"write", "sync", "append"}, op)
		case op == "sync":
			failed.Store(true)
			return syscall.EIO
		}
		return nil
	}
}

func TestAFileWhoseSyncFailedIsLeftAlone(t *testing.T) {
	for _, reopen := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			dir := faultfs.New(nil)
			j := open(t, dir, always)
			require.NoError(t, put(j, "safe "))
			failFirstLogSync(t, dir)
			require.ErrorIs(t, put(j, "doubtful "), syscall.EIO)
			if reopen {
				dir.Fail(syscall.EIO, "create")
				require.ErrorIs(t, j.Close(), syscall.EIO)
				dir.Heal()
				j = open(t, dir, always) // it reads the doubtful record from the cache
			}
			time.Sleep(time.Second)
			require.NoError(t, errors.Join(put(j, "later"), j.Close()))

			left := dir.AfterPowerCut(nil)
			assert.NotContains(t, string(left.Files()[firstLog]), "doubtful")
			assert.Equal(t, "safe doubtful later", contents(t, left))
		})
	}
}

func TestOnlyAnUncleanEndStartsANewLog(t *testing.T) {
	dir := faultfs.New(nil)
	for range 5 {
		j := open(t, dir, journal.Options{})
		require.NoError(t, errors.Join(put(j, "a"), j.Close()))
	}
	assert.Len(t, dir.Files(), 1)

	log := dir.Files()[firstLog]
	dir = faultfs.New(map[string][]byte{firstLog: log[:len(log)-mark]})
	assert.Equal(t, "aaaaa", contents(t, dir))
	assert.Equal(t, "aaaaa", contents(t, dir))
	assert.Len(t, dir.Files(), 2)
}

func TestOpenOnAFullDiskWaitsForRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		files := sample(t)
		dir := faultfs.New(with(files, lastLog, files[lastLog][:second+frame]))
		dir.SetCapacity(1)
		var s tape
		j, _, err := journal.Open(dir, &s, always)
		require.NoError(t, err)
		assert.Equal(t, "aabbccddee", s.text)
		assert.ErrorIs(t, j.Sync(), syscall.ENOSPC)
		j.Append([]byte("ff"))

		dir.SetCapacity(0)
		time.Sleep(time.Second)
		require.NoError(t, errors.Join(j.Err(), j.Close()))
		assert.Equal(t, "aabbccddeeff", afterPowerCut(t, dir))
	})
}

func TestTheQueueStaysShortWhenNothingAsksForASync(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := faultfs.New(nil)
		j := open(t, dir, journal.Options{Sync: journal.SyncNever})
		syncs, release := stall(dir, "sync")
		close(release)
		for _, want := range []int32{0, 1} {
			require.NoError(t, put(j, strings.Repeat("a", 5<<20)))
			time.Sleep(time.Minute)
			assert.Equal(t, want, syncs.Load())
		}
		require.NoError(t, j.Close())
	})
}

func TestADirectoryThatCannotBeSyncedIsUsedAnyway(t *testing.T) {
	for _, cause := range []error{syscall.EINVAL, errors.ErrUnsupported} {
		dir := faultfs.New(nil)
		dir.Fail(cause, "syncdir")
		j := open(t, dir, always)
		require.NoError(t, errors.Join(put(j, "a"), j.Cut().Finish(snapshotOf("a")), put(j, "b"), j.Close()))
		assert.Equal(t, "ab", contents(t, dir))

		require.NoError(t, dir.Remove(snapshotFile))
		_, err := journal.Repair(dir, new(mender))
		require.NoError(t, err)
	}
}

func TestAFailedJournalStopsTryingOnceItsOwnerIsCollected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := faultfs.New(nil)
		j := open(t, dir, always)
		journal.SetOwner(j, &tape{}, func(*tape) {})
		writes, release := stall(dir, "write")
		close(release)
		dir.Fail(syscall.EIO, "write")
		require.Error(t, put(j, "a"))
		runtime.GC()
		time.Sleep(time.Minute)
		assert.EqualValues(t, 2, writes.Load())
	})
}

func TestConcurrentWritersOnADiskThatComesAndGoes(t *testing.T) {
	for seed := range uint64(30) {
		synctest.Test(t, func(t *testing.T) {
			dir, rng := faultfs.New(nil), rand.New(rand.NewPCG(seed, 4))
			j := open(t, dir, journal.Options{Sync: policies[seed%3]})
			var mu sync.Mutex // guards rng and the two texts
			var text, safe string
			var healthy atomic.Bool
			dir.Before = func(string, string) error {
				mu.Lock()
				delay, fails := rng.IntN(3), rng.IntN(15) == 0
				mu.Unlock()
				time.Sleep(time.Duration(delay) * time.Millisecond)
				if fails && !healthy.Load() {
					return faultfs.ErrInjected
				}
				return nil
			}
			var workers sync.WaitGroup
			for w := range 3 {
				workers.Go(func() {
					for i := range 40 {
						mu.Lock()
						record := fmt.Sprintf("<%d %d>", w, i)
						text += record
						p, through := j.Append([]byte(record)), text
						mu.Unlock()
						if j.Wait(p) == nil && seed%3 == 0 || i%5 == w && j.Sync() == nil {
							mu.Lock()
							safe = max(safe, through)
							mu.Unlock()
						}
						time.Sleep(time.Duration(i*w) * time.Millisecond)
					}
				})
			}
			for range 15 {
				time.Sleep(70 * time.Millisecond)
				mu.Lock()
				left, atLeast, atMost := dir.AfterPowerCut(rng), safe, text
				c := j.Cut()
				mu.Unlock()
				_ = c.Finish(snapshotOf(atMost))
				got := contents(t, left)
				assert.True(t, strings.HasPrefix(got, atLeast) && strings.HasPrefix(atMost, got), "seed %d", seed)
			}
			workers.Wait()
			healthy.Store(true)
			time.Sleep(3 * time.Second)
			require.NoError(t, errors.Join(j.Err(), j.Close()), "seed %d", seed)
			assert.Equal(t, text, afterPowerCut(t, dir), "seed %d", seed)
		})
	}
}
