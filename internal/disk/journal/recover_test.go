package journal_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/test/faultfs"
)

const (
	snapshotFile = "snapshot-00000002.rdb"
	olderLog     = "log-00000002.bin"
	lastLog      = "log-00000003.bin"

	header = 40
	frame  = 16 + 2
	mark   = 24
	second = header + frame + mark // where a log's second record begins
)

// sample holds "aa" in its snapshot, "bb" and "cc" in one log, and "dd" and "ee"
// in the next, as after a compaction that did not finish. A mark follows each.
func sample(t testing.TB) map[string][]byte {
	dir := faultfs.New(nil)
	j := open(t, dir, always)
	require.NoError(t, errors.Join(put(j, "aa"), j.Cut().Finish(snapshotOf("aa")), put(j, "bb"), put(j, "cc"), j.Close()))
	j = open(t, dir, always)
	require.Error(t, j.Cut().Finish(func(io.Writer) error { return io.ErrShortWrite }))
	require.NoError(t, errors.Join(put(j, "dd"), put(j, "ee"), j.Close()))
	return dir.Files()
}

func with(files map[string][]byte, name string, content []byte) map[string][]byte {
	files = maps.Clone(files)
	if files[name] = content; content == nil {
		delete(files, name)
	}
	return files
}

func flipped(b []byte, at int) []byte {
	b = bytes.Clone(b)
	b[at] ^= 1
	return b
}

// A mender salvages the first letter of a snapshot.
type mender struct{ tape }

func (m *mender) Salvage(dst io.Writer, snapshot []byte) (int64, error) {
	kept := snapshot[:min(1, len(snapshot))]
	return int64(len(snapshot) - len(kept)), snapshotOf(string(kept))(dst)
}

// requireDamage checks that files are refused, and what a repair makes of them.
func requireDamage(t *testing.T, files map[string][]byte, name string, offset int, repaired string) {
	t.Helper()
	dir := faultfs.New(files)
	_, _, openErr := journal.Open(dir, new(tape), always)
	_, checkErr := journal.Check(dir, new(tape))
	require.Equal(t, openErr.Error(), checkErr.Error())
	var damage *journal.Damage
	require.ErrorAs(t, openErr, &damage)
	require.Equal(t, []any{name, int64(offset)}, []any{damage.Path, damage.Offset}, "%v", damage)
	require.Equal(t, files, dir.Files(), "nothing may change")

	_, err := journal.Repair(dir, new(mender))
	require.NoError(t, err)
	require.Equal(t, files, dir.LastSubdir().AfterPowerCut(nil).Files())
	require.Equal(t, repaired, afterPowerCut(t, dir))
}

func TestATornTailIsDroppedAndReported(t *testing.T) {
	files := sample(t)
	log := files[lastLog]
	for size := second + 1; size < second+frame; size++ {
		for _, zeros := range []int{0, 1, 100} {
			dir := faultfs.New(with(files, lastLog, slices.Concat(log[:size], make([]byte, zeros))))
			j, report, err := journal.Open(dir, new(tape), always)
			require.NoError(t, err)
			assert.Equal(t, journal.Report{
				SnapshotBytes: 3, LogBytes: 2*second + frame, Records: 3,
				TornPath: lastLog, TornOffset: second, TornBytes: int64(size + zeros - second),
			}, report)
			require.NoError(t, errors.Join(put(j, "f"), j.Close()))
			assert.Equal(t, "aabbccddf", afterPowerCut(t, dir))
		}
	}
}

func TestEveryChangedByteIsNoticed(t *testing.T) {
	files := sample(t)
	for name, before := range map[string]string{olderLog: "aa", lastLog: "aabbcc"} {
		for at := range files[name] {
			changed := with(files, name, flipped(files[name], at))
			switch {
			case 8 <= at && at < 12:
				_, err := journal.Repair(faultfs.New(changed), new(mender))
				require.ErrorIs(t, err, journal.ErrVersion)
			case at < header:
				requireDamage(t, changed, name, 0, before)
			case at < header+frame:
				requireDamage(t, changed, name, header, before)
			case at < second:
				requireDamage(t, changed, name, header+frame, "aabbccdd"[:len(before)+2])
			case at < second+frame:
				requireDamage(t, changed, name, second, "aabbccdd"[:len(before)+2])
			default:
				assert.Equal(t, "aabbccddee", contents(t, faultfs.New(changed)), "the last mark holds no data")
			}
		}
	}
}

func TestFilesThatDoNotFitTogether(t *testing.T) {
	files := sample(t)
	requireDamage(t, with(files, olderLog, files[olderLog][:header+frame]), olderLog, header+frame, "aabb")
	requireDamage(t, with(files, olderLog, files[olderLog][:second+3]), olderLog, second, "aabb")
	requireDamage(t, with(files, olderLog, nil), olderLog, 0, "aa")
	requireDamage(t, with(with(files, olderLog, nil), lastLog, nil), olderLog, 0, "aa")
	requireDamage(t, with(files, lastLog, files[olderLog]), lastLog, 0, "aabbcc")
	requireDamage(t, with(files, lastLog, []byte{}), lastLog, 0, "aabbcc")
	requireDamage(t, with(files, "log-00000009.bin", files[lastLog]), "log-00000004.bin", 0, "aabbccddee")
	requireDamage(t, with(files, snapshotFile, nil), snapshotFile, 0, "")
	requireDamage(t, with(files, snapshotFile, []byte("aa")), snapshotFile, 2, "a")
}

func TestARecordThatTheStoreRefusesIsDamage(t *testing.T) {
	dir := faultfs.New(sample(t))
	j := open(t, dir, always)
	require.NoError(t, errors.Join(put(j, "?"), j.Close()))
	requireDamage(t, dir.Files(), lastLog, second+frame+mark, "aabbccddee")
}

func TestForeignFilesAreLeftAlone(t *testing.T) {
	foreign := map[string][]byte{"notes.tmp": {1}, "log-1.bin": {2}, "snapshot-00000000.rdb": {3}}
	dir := faultfs.New(foreign)
	_, err := journal.Check(dir, new(tape))
	require.ErrorIs(t, err, fs.ErrNotExist)
	j := open(t, dir, always)
	require.NoError(t, errors.Join(j.Cut().Finish(snapshotOf("")), j.Close()))
	assert.Subset(t, dir.Files(), foreign)
}

func TestRepairThatFailsAtAnyCallCanBeRepeated(t *testing.T) {
	files := sample(t)
	for want, damaged := range map[string]map[string][]byte{
		"aabbccddee": files,
		"aabb":       with(files, olderLog, flipped(files[olderLog], second)),
		"aa":         with(files, olderLog, flipped(files[olderLog], 0)),
		"a":          with(files, snapshotFile, []byte("aa")),
	} {
		for failing, calls := 1, 1; calls >= failing-1; failing++ {
			dir := faultfs.New(damaged)
			calls = 0
			dir.Before = func(string, string) error {
				if calls++; calls == failing {
					return faultfs.ErrInjected
				}
				return nil
			}
			_, _ = journal.Repair(dir, new(mender))
			if !maps.EqualFunc(damaged, dir.Files(), bytes.Equal) {
				require.Equal(t, damaged, dir.LastSubdir().AfterPowerCut(nil).Files())
			}
			dir = dir.AfterPowerCut(nil)
			_, err := journal.Repair(dir, new(mender))
			require.NoError(t, err)
			require.Equal(t, want, contents(t, dir), "call %d fails", failing)
		}
	}
}

func FuzzLog(f *testing.F) {
	files := sample(f)
	f.Add(files[lastLog])
	f.Fuzz(func(t *testing.T, log []byte) {
		dir := faultfs.New(with(files, lastLog, log))
		if _, err := journal.Repair(dir, new(mender)); err != nil {
			require.ErrorIs(t, err, journal.ErrVersion)
			return
		}
		require.True(t, strings.HasPrefix(contents(t, dir), "aabbcc"))
	})
}
