package journal_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/test/faultfs"
)

// A tape is the simplest store: the concatenation of its records. Its snapshot
// is that and a full stop.
type tape struct{ text string }

func (s *tape) Load(r io.Reader) (int64, error) {
	b, err := io.ReadAll(r)
	text, whole := strings.CutSuffix(string(b), ".")
	if s.text = text; err == nil && !whole {
		err = errors.New("no full stop")
	}
	return int64(len(b)), err
}

func (s *tape) Apply(record []byte) error {
	if string(record) == "?" {
		return errors.New("meaningless record")
	}
	s.text += string(record)
	return nil
}

func snapshotOf(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text+".")
		return err
	}
}

var always = journal.Options{Sync: journal.SyncAlways}

func open(t testing.TB, dir journal.Dir, opts journal.Options) *journal.Journal {
	t.Helper()
	j, _, err := journal.Open(dir, new(tape), opts)
	require.NoError(t, err)
	return j
}

func realDir(t testing.TB, path string) journal.Dir {
	t.Helper()
	dir, err := journal.MakeDir(path)
	require.NoError(t, err)
	return dir
}

func put(j *journal.Journal, record string) error { return j.Wait(j.Append([]byte(record))) }

func contents(t testing.TB, dir journal.Dir) string {
	t.Helper()
	var s tape
	j, _, err := journal.Open(dir, &s, always)
	require.NoError(t, err)
	require.NoError(t, j.Close())
	return s.text
}

func afterCrash(t testing.TB, dir *faultfs.Dir) string    { return contents(t, faultfs.New(dir.Files())) }
func afterPowerCut(t testing.TB, dir *faultfs.Dir) string { return contents(t, dir.AfterPowerCut(nil)) }

func TestRealDirectory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "store")
	dir, err := journal.MakeDir(path)
	require.NoError(t, err)
	j := open(t, dir, journal.Options{})
	_, _, err = journal.Open(realDir(t, path), new(tape), always)
	require.ErrorIs(t, err, journal.ErrLocked)

	large := strings.Repeat("b", 1<<20)
	require.NoError(t, put(j, "a"))
	require.NoError(t, j.Cut().Finish(snapshotOf("a")))
	require.NoError(t, errors.Join(put(j, large), put(j, ""), put(j, "c"), j.Sync()))
	snapshot, logs := j.Sizes()
	require.NoError(t, j.Close())
	assert.ErrorIs(t, put(j, "late"), journal.ErrClosed)
	assert.Equal(t, "a"+large+"c", contents(t, realDir(t, path)))

	dir = realDir(t, path)
	defer dir.Close()
	names, err := dir.List()
	require.NoError(t, err)
	assert.Equal(t, []string{"LOCK", "log-00000002.bin", "snapshot-00000002.rdb"}, names)
	sizes := map[string]int64{"log-00000002.bin": logs, "snapshot-00000002.rdb": snapshot}
	for _, name := range append(names, ".") {
		info, err := os.Stat(dir.Path(name))
		require.NoError(t, err)
		if name != "." {
			assert.Equal(t, info.Size(), sizes[name], name)
		}
		if runtime.GOOS != "windows" {
			assert.Zero(t, info.Mode().Perm()&0o077, name)
		}
	}
}

func TestWhatEachPolicyCanLose(t *testing.T) {
	// What survives a crash and a power cut: at once, after 5 ms and after 1 s.
	for policy, want := range map[journal.Policy][3][2]string{
		journal.SyncAlways:      {{"a", "a"}, {"a", "a"}, {"a", "a"}},
		journal.SyncEverySecond: {{"", ""}, {"a", ""}, {"a", "a"}},
		journal.SyncNever:       {{"", ""}, {"a", ""}, {"a", ""}},
	} {
		synctest.Test(t, func(t *testing.T) {
			dir := faultfs.New(nil)
			j := open(t, dir, journal.Options{Sync: policy})
			require.NoError(t, put(j, "a"))
			for i, pause := range []time.Duration{0, 5 * time.Millisecond, 995 * time.Millisecond} {
				time.Sleep(pause)
				synctest.Wait()
				assert.Equal(t, want[i], [2]string{afterCrash(t, dir), afterPowerCut(t, dir)}, "policy %d, step %d", policy, i)
			}
			require.NoError(t, j.Close())
			assert.Equal(t, "a", afterPowerCut(t, dir))
		})
	}
}

// stall makes every call of one kind wait until release is closed, and counts them.
func stall(dir *faultfs.Dir, stalled string) (calls *atomic.Int32, release chan struct{}) {
	calls, release = new(atomic.Int32), make(chan struct{})
	dir.Before = func(op, _ string) error {
		if op == stalled {
			calls.Add(1)
			<-release
		}
		return nil
	}
	return calls, release
}

func TestConcurrentWritersShareAnFsync(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := faultfs.New(nil)
		j := open(t, dir, always)
		syncs, release := stall(dir, "sync")
		var writers sync.WaitGroup
		for range 50 {
			writers.Go(func() { assert.NoError(t, put(j, "a")) })
		}
		synctest.Wait()
		close(release)
		writers.Wait()
		assert.LessOrEqual(t, syncs.Load(), int32(2))
		assert.Len(t, afterPowerCut(t, dir), 50)
		require.NoError(t, j.Close())
	})
}

func TestAStalledDiskHoldsWritersBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := faultfs.New(nil)
		j := open(t, dir, journal.Options{Sync: journal.SyncNever})
		_, release := stall(dir, "write")
		var done atomic.Int32
		go func() {
			for range 5 {
				assert.NoError(t, put(j, strings.Repeat("a", 10<<20)))
				done.Add(1)
			}
		}()
		synctest.Wait()
		assert.Equal(t, int32(3), done.Load(), "the backlog is 32 MiB")
		close(release)
		synctest.Wait()
		assert.Equal(t, int32(5), done.Load())
		require.NoError(t, j.Close())
	})
}

func TestGrownIsCalledWhenTheLogOutgrowsTheSnapshot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var grown atomic.Bool
		j := open(t, faultfs.New(nil), journal.Options{CompactAfter: 100})
		journal.SetOwner(j, &grown, func(grown *atomic.Bool) { grown.Store(true) })
		growsBy := func(n int) bool {
			require.NoError(t, put(j, strings.Repeat("a", n)))
			time.Sleep(time.Second)
			return grown.Swap(false)
		}
		assert.False(t, growsBy(10))
		assert.True(t, growsBy(100))
		require.NoError(t, j.Cut().Finish(snapshotOf(strings.Repeat("a", 1000))))
		assert.False(t, growsBy(500))
		assert.True(t, growsBy(500))
		require.Error(t, j.Cut().Finish(func(io.Writer) error { return io.ErrShortWrite }))
		assert.False(t, growsBy(500), "a failure is not retried at once")
		assert.True(t, growsBy(500))
		require.NoError(t, j.Close())
	})
}

// story opens dir, and writes and compacts. After a failure it either resumes at
// once or leaves that to Close. It keeps tried and acknowledged up to date.
func story(t *testing.T, dir journal.Dir, resumes bool, tried, acknowledged *string) {
	for range 2 {
		var s tape
		j, _, err := journal.Open(dir, &s, always)
		if err != nil {
			return
		}
		require.True(t, strings.HasPrefix(s.text, *acknowledged))
		*tried = s.text
		write := func(meanwhile func()) {
			record := fmt.Sprintf("<%d>", len(*tried))
			*tried += record
			p, through := j.Append([]byte(record)), *tried
			meanwhile()
			if err := j.Wait(p); err == nil {
				*acknowledged = max(*acknowledged, through)
			} else {
				require.ErrorIs(t, j.Err(), faultfs.ErrInjected)
				if resumes && j.Sync() == nil {
					*acknowledged = *tried
				}
			}
		}
		for range 2 {
			write(func() {})
			write(func() { // one record is queued at the cut, and one follows it
				c, snapshot := j.Cut(), snapshotOf(*tried)
				write(func() { _ = c.Finish(snapshot) })
			})
		}
		_ = j.Close()
	}
}

func TestEachCallFailsInTurnAndPowerIsCutAtEach(t *testing.T) {
	t.Run("resuming at once", func(t *testing.T) { failEachCall(t, true) })
	t.Run("resuming at Close", func(t *testing.T) { failEachCall(t, false) })
}

func failEachCall(t *testing.T, resumes bool) {
	synctest.Test(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for failing, calls := 0, 0; failing <= calls; failing++ {
			dir := faultfs.New(nil)
			var tried, acknowledged string
			verify := func(when string) {
				for _, left := range []*faultfs.Dir{faultfs.New(dir.Files()), dir.AfterPowerCut(nil), dir.AfterPowerCut(rng), dir.AfterPowerCut(rng)} {
					got := contents(t, left)
					require.True(t, strings.HasPrefix(got, acknowledged) && strings.HasPrefix(tried, got) && !strings.HasSuffix(got, "<"),
						"call %d fails; %s there is %q, with %q acknowledged and %q tried", failing, when, got, acknowledged, tried)
				}
			}
			call := 0
			dir.Before = func(op, name string) error {
				// A call that only looks leaves the disk as the next call finds it.
				if call++; call > failing && op != "read" && op != "open" && op != "list" && op != "stat" {
					verify("before " + op + " " + name)
				}
				if call == failing {
					return faultfs.ErrInjected
				}
				return nil
			}
			story(t, dir, resumes, &tried, &acknowledged)
			verify("at the end")
			if failing == 0 {
				calls = call
				require.Equal(t, 12, strings.Count(acknowledged, "<"))
			}
		}
	})
}

func TestCompactionAmongConcurrentWriters(t *testing.T) {
	dir := faultfs.New(nil)
	j := open(t, dir, always)
	var mu sync.Mutex
	var text string
	var writers sync.WaitGroup
	for w := range 4 {
		writers.Go(func() {
			for i := range 200 {
				record := fmt.Sprintf("<%d %d>", w, i)
				mu.Lock()
				text += record
				p := j.Append([]byte(record))
				mu.Unlock()
				assert.NoError(t, j.Wait(p))
				runtime.Gosched()
			}
		})
	}
	for range 50 {
		mu.Lock()
		c, snapshot := j.Cut(), snapshotOf(text)
		mu.Unlock()
		require.NoError(t, c.Finish(snapshot))
		runtime.Gosched()
	}
	writers.Wait()
	assert.Equal(t, text, afterPowerCut(t, dir))
	require.NoError(t, j.Close())
}

func BenchmarkAppend(b *testing.B) {
	j := open(b, realDir(b, b.TempDir()), journal.Options{})
	record := make([]byte, 40)
	for b.Loop() {
		if err := j.Wait(j.Append(record)); err != nil {
			b.Fatal(err)
		}
	}
	require.NoError(b, j.Close())
}
