package object_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/faultfs"
	"github.com/marrow/marrow/object"
)

// A ledger is a few keys that one writer moves on together, a step at a time.
// Each of them says which step it is at, so half of a step would show.
type ledger string

func (l ledger) keys() []string {
	return []string{string(l) + ":count", string(l) + ":list", string(l) + ":hash", string(l) + ":text"}
}

func ledgerText(step int64) string { return strings.Repeat(strconv.FormatInt(step, 10), 40) }

const ledgerTail = 20 // steps that the list keeps

func (l ledger) step(ks *object.Keyspace) (step int64, err error) {
	k := l.keys()
	err = ks.Atomic(k, func(tx *object.DB) (err error) {
		if step, err = tx.Incr(k[0]); err != nil {
			return err
		}
		_, pushErr := tx.RPush(k[1], strconv.FormatInt(step, 10))
		_, hashErr := tx.HIncrBy(k[2], "step", 1)
		return errors.Join(pushErr, hashErr, tx.LTrim(k[1], -ledgerTail, -1), tx.Set(k[3], ledgerText(step)))
	})
	return step, err
}

// verify returns the step that all of the ledger's keys are at.
func (l ledger) verify(t *testing.T, ks *object.Keyspace) int64 {
	t.Helper()
	k := l.keys()
	count, err := ks.Get(k[0])
	if errors.Is(err, object.ErrNotFound) {
		require.Zero(t, succeed(ks.Exists(k...)), "half of the first step")
		return 0
	}
	step := succeed(strconv.ParseInt(count, 10, 64))
	var tail []string
	for n := max(1, step-ledgerTail+1); n <= step; n++ {
		tail = append(tail, strconv.FormatInt(n, 10))
	}
	require.Equal(t, tail, succeed(ks.LRange(k[1], 0, -1)))
	require.Equal(t, count, succeed(ks.HGet(k[2], "step")))
	require.Equal(t, ledgerText(step), succeed(ks.Get(k[3])))
	return step
}

func succeed[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

const writerDirVariable = "MARROW_TEST_WRITER_DIR"

var killedLedgers = []ledger{"a", "b", "c"}

// runWriter is the whole life of a child process. It prints each step once that
// is acknowledged, and compacts over and over, until it is killed.
func runWriter(dir string) {
	ks := succeed(object.Open(dir, object.WithSync(object.SyncAlways), object.WithAutoCompaction(1)))
	for _, l := range killedLedgers {
		go func() {
			for {
				fmt.Printf("%s %d\n", l, succeed(l.step(ks)))
			}
		}()
	}
	_, _ = io.Copy(io.Discard, os.Stdin) // ends if the parent dies first
	os.Exit(1)
}

// startWriter returns a child process, and what it prints.
func startWriter(t *testing.T, dir string) (kill func(), lines *bufio.Scanner) {
	cmd := exec.Command(succeed(os.Executable()), "-test.run=^TestAKilledWriterLosesNothing$")
	cmd.Env = append(os.Environ(), writerDirVariable+"="+dir)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	output, input, err := os.Pipe()
	require.NoError(t, err)
	cmd.Stdout = input
	succeed(cmd.StdinPipe())
	require.NoError(t, cmd.Start())
	require.NoError(t, input.Close())
	kill = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		assert.Empty(t, stderr.String())
	})
	t.Cleanup(func() { kill(); output.Close() })
	return kill, bufio.NewScanner(output)
}

func TestAKilledWriterLosesNothing(t *testing.T) {
	if dir := os.Getenv(writerDirVariable); dir != "" {
		runWriter(dir)
	}
	kills := 200
	if testing.Short() {
		kills = 20
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(6, 0))
	acknowledged, inCompaction := map[ledger]int64{}, 0
	for range kills {
		kill, lines := startWriter(t, dir)
		// Some kills come while the writer is starting, or recovering.
		wait := random.IntN(60)
		if wait < 3 {
			kill()
		}
		for n := 0; lines.Scan(); n++ {
			name, step, _ := strings.Cut(lines.Text(), " ")
			acknowledged[ledger(name)] = succeed(strconv.ParseInt(step, 10, 64))
			if n == wait {
				kill()
			}
		}
		kill()
		if len(succeed(filepath.Glob(filepath.Join(dir, "log-*")))) > 1 {
			inCompaction++
		}
		ks, err := object.Open(dir)
		require.NoError(t, err)
		for _, l := range killedLedgers {
			step := l.verify(t, ks)
			require.Contains(t, []int64{0, 1}, step-acknowledged[l], "only the step under way is in doubt")
			acknowledged[l] = step
		}
		require.NoError(t, ks.Close())
	}
	t.Logf("%d of %d kills left a compaction unfinished; steps: %v", inCompaction, kills, acknowledged)
	assert.Positive(t, acknowledged["a"])
	assert.True(t, inCompaction > 0 || testing.Short())
}

func TestASecondProcessIsRefused(t *testing.T) {
	dir := t.TempDir()
	kill, lines := startWriter(t, dir)
	require.True(t, lines.Scan())
	_, err := object.Open(dir)
	require.ErrorIs(t, err, object.ErrLocked)
	assert.ErrorContains(t, err, dir)
	_, err = object.CheckDir(t.Context(), dir)
	assert.ErrorIs(t, err, object.ErrLocked)
	_, err = object.RepairDir(t.Context(), dir)
	assert.ErrorIs(t, err, object.ErrLocked)

	kill()
	require.NoError(t, succeed(object.Open(dir)).Close())
}

// live opens dir twice, and steps and compacts for as long as that works. It
// keeps *acknowledged up to date.
func live(t *testing.T, dir *faultfs.Dir, acknowledged *int64) {
	for range 2 {
		ks, err := object.OpenOn(dir, object.WithSync(object.SyncAlways), object.WithShards(2))
		if err != nil {
			require.ErrorIs(t, err, faultfs.ErrInjected)
			continue
		}
		for i := range 7 {
			if i%3 == 2 {
				if err := ks.Compact(t.Context()); err != nil {
					require.ErrorIs(t, err, faultfs.ErrInjected)
				}
			}
			step, err := ledger("a").step(ks)
			if err != nil {
				require.ErrorIs(t, err, object.ErrPersistence)
				require.GreaterOrEqual(t, ledger("a").verify(t, ks), *acknowledged, "reads go on")
				break
			}
			*acknowledged = step
		}
		_ = ks.Close()
	}
}

// verifyPowerCuts opens several things that a power cut now could leave.
func verifyPowerCuts(t *testing.T, dir *faultfs.Dir, random *rand.Rand, acknowledged int64) {
	for _, left := range []*faultfs.Dir{dir.AfterPowerCut(nil), dir.AfterPowerCut(random), dir.AfterPowerCut(random), faultfs.New(dir.Files())} {
		ks, err := object.OpenOn(left, object.WithShards(1))
		require.NoError(t, err)
		require.GreaterOrEqual(t, ledger("a").verify(t, ks), acknowledged)
		require.NoError(t, ks.Close())
	}
}

func TestAPowerCutBeforeAnyCallLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, random := faultfs.New(nil), rand.New(rand.NewPCG(6, 1))
		var acknowledged int64
		dir.Before = func(string, string) error {
			verifyPowerCuts(t, dir, random, acknowledged)
			return nil
		}
		live(t, dir, &acknowledged)
		assert.EqualValues(t, 14, acknowledged)
	})
}

func TestAFailureOfAnyCallLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 2))
	for _, lasting := range []bool{false, true} {
		for failing, calls := 1, 1; failing <= calls; failing++ {
			synctest.Test(t, func(t *testing.T) {
				dir := faultfs.New(nil)
				calls = 0
				dir.Before = func(string, string) error {
					if calls++; calls == failing || lasting && calls > failing {
						return faultfs.ErrInjected
					}
					return nil
				}
				var acknowledged int64
				live(t, dir, &acknowledged)
				verifyPowerCuts(t, dir, random, acknowledged)
			})
		}
	}
}

// fullDisk returns a directory whose writes to the files with a prefix fail once
// fill has been called.
func fullDisk(prefix string) (dir *faultfs.Dir, fill func(bool)) {
	var full atomic.Bool
	dir = faultfs.New(nil)
	dir.Before = func(op, name string) error {
		if full.Load() && op == "write" && strings.HasPrefix(name, prefix) {
			return syscall.ENOSPC
		}
		return nil
	}
	return dir, full.Store
}

func TestAFullDiskStopsWritesAndNotReads(t *testing.T) {
	for _, policy := range []object.SyncPolicy{object.SyncAlways, object.SyncEverySecond, object.SyncNever} {
		synctest.Test(t, func(t *testing.T) {
			dir, fill := fullDisk("log")
			ks := succeed(object.OpenOn(dir, object.WithSync(policy)))
			require.NoError(t, errors.Join(ks.Set("safe", "1"), ks.Sync()))

			fill(true)
			if err := ks.Set("visible", "2"); policy == object.SyncAlways {
				require.ErrorIs(t, err, object.ErrPersistence)
			} else {
				require.NoError(t, err, "the log is written later")
				time.Sleep(time.Second)
			}
			_, delErr := ks.Del("safe")
			_, startErr := ks.StartCompaction()
			for _, err := range []error{ks.Set("refused", "3"), delErr, ks.FlushAll(), ks.Sync(), ks.Compact(t.Context()), startErr, diskStatus(t, ks).Err} {
				assert.ErrorIs(t, err, object.ErrPersistence)
				assert.ErrorIs(t, err, syscall.ENOSPC)
			}
			assert.Equal(t, map[string]string{"safe": "1", "visible": "2"}, succeed(ks.MGet("safe", "visible", "refused")))
			assert.NoError(t, ks.SaveRDB(t.Context(), io.Discard), "the data can still be rescued")
			assert.ErrorIs(t, ks.Close(), object.ErrPersistence)

			fill(false)
			ks = succeed(object.OpenOn(dir))
			defer ks.Close()
			assert.Equal(t, []string{"safe"}, succeed(ks.Keys("*")))
			assert.Positive(t, diskStatus(t, ks).Recovery.TornBytes)
			assert.NoError(t, ks.Set("again", "4"))
		})
	}
}

func TestASnapshotThatDoesNotFitStopsNothing(t *testing.T) {
	dir, fill := fullDisk("snapshot")
	ks := succeed(object.OpenOn(dir, object.WithSync(object.SyncAlways)))
	defer ks.Close()
	succeed(ledger("a").step(ks))
	fill(true)
	err := ks.Compact(t.Context())
	require.ErrorIs(t, err, syscall.ENOSPC)
	assert.NotErrorIs(t, err, object.ErrPersistence)
	assert.Equal(t, err, diskStatus(t, ks).CompactionErr)
	verifyPowerCuts(t, dir, rand.New(rand.NewPCG(6, 3)), succeed(ledger("a").step(ks)))

	fill(false)
	require.NoError(t, ks.Compact(t.Context()))
	assert.NoError(t, diskStatus(t, ks).CompactionErr)
	assert.Len(t, dir.Files(), 2)
}
