package journal_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/test/faultfs"
)

const (
	firstLog = "log-00000001.bin"
	page     = 4096
)

// withHole returns files with zeros in the first log, from one offset up to another.
func withHole(files map[string][]byte, from, to int) map[string][]byte {
	log := bytes.Clone(files[firstLog])
	clear(log[from:min(to, len(log))])
	return with(files, firstLog, log)
}

// inFlight returns the files as they are when a record has been written but not
// synced, and the offset of that record.
func inFlight(t *testing.T, record func(logSoFar []byte) string) (files map[string][]byte, offset int) {
	synctest.Test(t, func(t *testing.T) {
		dir := faultfs.New(nil)
		j := open(t, dir, always)
		require.NoError(t, errors.Join(put(j, "safe"), j.Sync()))
		log := dir.Files()[firstLog]
		dir.Before = func(op, _ string) error {
			if op == "sync" {
				files, offset = dir.Files(), len(log)
			}
			return nil
		}
		require.NoError(t, errors.Join(put(j, record(log)), j.Close()))
	})
	return files, offset
}

func TestAnyPagesOfARecordInFlightMayBeLost(t *testing.T) {
	files, offset := inFlight(t, func([]byte) string { return strings.Repeat("x", 20_000) })
	pages := len(files[firstLog])/page + 1
	for lost := 1; lost < 1<<pages; lost++ {
		left := files
		for p := range pages {
			if lost>>p&1 == 1 {
				left = withHole(left, max(offset, p*page), (p+1)*page)
			}
		}
		dir := faultfs.New(left)
		j, report, err := journal.Open(dir, new(tape), always)
		require.NoError(t, err, "pages %05b", lost)
		assert.EqualValues(t, offset, report.TornOffset)
		require.NoError(t, errors.Join(put(j, " more"), j.Close()))
		assert.Equal(t, "safe more", afterPowerCut(t, dir))
	}
}

func TestAStoredCopyOfAnotherLogVouchesForNothing(t *testing.T) {
	other := faultfs.New(nil)
	j := open(t, other, always)
	require.NoError(t, errors.Join(put(j, strings.Repeat("x", 1000)), j.Close()))
	files, offset := inFlight(t, func(own []byte) string { return "padding " + string(other.Files()[firstLog]) + string(own) })
	assert.Equal(t, "safe", contents(t, faultfs.New(withHole(files, offset, offset+20))))
}

func TestAHoleInWhatWasSyncedIsDamage(t *testing.T) {
	pause := func(*journal.Journal) error { time.Sleep(2 * time.Second); return nil }
	for name, tc := range map[string]struct {
		policy journal.Policy
		then   func(*journal.Journal) error
	}{
		"always":       {journal.SyncAlways, pause},
		"every second": {journal.SyncEverySecond, pause},
		"asked":        {journal.SyncNever, (*journal.Journal).Sync},
	} {
		synctest.Test(t, func(t *testing.T) {
			dir := faultfs.New(nil)
			j := open(t, dir, journal.Options{Sync: tc.policy})
			defer j.Close()
			require.NoError(t, errors.Join(put(j, strings.Repeat("x", 5*page)), tc.then(j)))
			for p := range 5 {
				_, err := journal.Check(faultfs.New(withHole(dir.Files(), max(header, p*page), (p+1)*page)), new(tape))
				assert.ErrorIs(t, err, journal.ErrDamaged, "%s, page %d", name, p)
			}
		})
	}
}

// The search for a mark reads 64 KiB at a time.
func TestAMarkIsFoundAtAnyDistanceFromTheHole(t *testing.T) {
	for size := 64<<10 - 2*mark; size < 64<<10+mark; size++ {
		dir := faultfs.New(nil)
		j := open(t, dir, always)
		require.NoError(t, errors.Join(put(j, strings.Repeat("x", size)), j.Close()))
		_, err := journal.Check(faultfs.New(withHole(dir.Files(), header, header+8)), new(tape))
		require.ErrorIs(t, err, journal.ErrDamaged, "a record of %d bytes", size)
	}
}

// Each life opens what the last one left, so a record that was dropped must never
// come back, and one that was seen on opening must never go.
func TestPowerCutsOneAfterAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rng, holes := rand.New(rand.NewPCG(2, 3)), 0
		for range 20 {
			dir, safe, tried := faultfs.New(nil), "", ""
			for range 10 {
				var s tape
				j, _, err := journal.Open(dir, &s, journal.Options{Sync: journal.SyncNever})
				require.NoError(t, err)
				require.True(t, strings.HasPrefix(s.text, safe) && strings.HasPrefix(tried, s.text))
				safe, tried = s.text, s.text
				for range rng.IntN(12) {
					record := strings.Repeat(string(rune('a'+rng.IntN(26))), 1+rng.IntN(1000))
					tried += record
					require.NoError(t, put(j, record))
					if rng.IntN(6) == 0 {
						require.NoError(t, j.Sync())
						safe = tried
					}
				}
				time.Sleep(time.Second)
				left := dir.AfterPowerCut(rng)
				require.NoError(t, j.Close())
				dir = left
				for _, log := range dir.Files() {
					if bytes.Contains(bytes.TrimRight(log, "\x00"), make([]byte, 16)) {
						holes++
					}
				}
			}
		}
		assert.Positive(t, holes, "the file system never kept a page after one that it lost")
	})
}
