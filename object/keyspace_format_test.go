package object

import (
	"bytes"
	"encoding/binary"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/disk/journal"
)

// copyOfFormat1 returns a copy of the directory that testdata/format1.txt made.
func copyOfFormat1(t testing.TB) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	return dir
}

func recordsOfFormat1(t testing.TB) (records RecordCollector) {
	_, err := journal.Check(must(journal.OpenDir(copyOfFormat1(t))), &records)
	require.NoError(t, err)
	return records
}

func TestFormat1StillOpens(t *testing.T) {
	now := time.UnixMilli(1_900_000_000_000)
	ks, err := Open(copyOfFormat1(t), WithClock(func() time.Time { return now }))
	require.NoError(t, err)
	defer ks.Close()
	assert.Zero(t, must(ks.DiskStatus()).Recovery.TornBytes)

	contents, deadlines := map[string]string{}, map[string]int64{}
	for key, state := range StateOf(t, ks, now) {
		contents[key] = state.Type.String()
		if state.Type != TypeStream && key != "0/merged" {
			contents[key] += " " + state.Contents
		}
		if state.Deadline != noDeadline {
			deadlines[key] = state.Deadline
		}
	}
	assert.Equal(t, map[string]int64{"0/old:text": 4102444800000, "0/int": 4102444800001}, deadlines)
	assert.Equal(t, map[string]string{
		"0/old:int":       "string -12345",
		"0/old:text":      "string hello",
		"0/old:long":      "string " + strings.Repeat("ab", 26),
		"0/old:linked":    `list ["a" "b"]`,
		"0/old:list":      `list ["a" "2" "c"]`,
		"0/old:intset":    `set ["1" "70000"]`,
		"0/old:set":       `set ["a" "b"]`,
		"0/old:smallzset": `zset ["b=-Inf" "a=1.5"]`,
		"0/old:zset":      `zset ["a=1" "b=2" "c=3"]`,
		"0/old:smallhash": `hash ["a=1"]`,
		"0/old:hash":      `hash ["a=1" "b=2" "c=3"]`,
		"0/old:stream":    "stream",
		"15/swapped":      "string 1",
		"1/copy":          `hash ["a=1" "b=2" "c=3"]`,
		"0/union":         `set ["1" "70000" "a" "b"]`,
		"0/text":          "string vw\x00z",
		"0/int":           "string 7",
		"0/persisted":     "string v",
		"0/count":         "string 11",
		"0/merged":        "string",
		"0/list":          `list ["A" "b" "bb" "c" "d"]`,
		"0/set":           `set ["a" "c"]`,
		"0/zset":          `zset ["b=2" "d=4.25"]`,
		"0/hash":          `hash ["b=2"]`,
		"0/stream":        "stream",
	}, contents)
	assert.EqualValues(t, 1, must(ks.PFCount("merged")))

	for key, want := range map[string]struct {
		entries           [][]string
		last, maxDeleted  string
		added             int64
		consumer, pending string
	}{
		"old:stream": {[][]string{{"1-1", "a", "1"}, {"2-0", "b", "2"}}, "2-0", "0-0", 2, "ada", "1-1"},
		"stream":     {[][]string{{"3-0", "n", "3"}, {"4-0", "n", "4"}, {"5-0", "n", "5"}}, "9-9", "7-0", 20, "bo", "4-0"},
	} {
		full := must(ks.XInfoStreamFull(key, 100))
		var entries [][]string
		for _, m := range full.Entries {
			entries = append(entries, append([]string{m.ID.String()}, m.Fields...))
		}
		assert.Equal(t, want.entries, entries)
		assert.Equal(t, []any{want.last, want.maxDeleted, want.added},
			[]any{full.Info.LastGeneratedID.String(), full.Info.MaxDeletedEntryID.String(), full.Info.EntriesAdded})
		require.Len(t, full.Groups, 1)
		require.Len(t, full.Groups[0].Consumers, 1)
		require.Len(t, full.Groups[0].Pending, 1)
		pending := full.Groups[0].Pending[0]
		assert.Equal(t, []any{want.consumer, want.pending, 100_000_000 * time.Second}, []any{pending.Consumer, pending.ID.String(), pending.Idle})
	}
}

func TestWhatIsWrittenIsTheDocumentedExample(t *testing.T) {
	dir := t.TempDir()
	ks := must(Open(dir, WithClock(func() time.Time { return time.UnixMilli(0) })))
	require.NoError(t, ks.SetEx("k", "v", time.Second))
	require.NoError(t, ks.Close())
	var records RecordCollector
	must(journal.Check(must(journal.OpenDir(dir)), &records))
	assert.Equal(t, RecordCollector{{0x01, 0x00, 0x01, 0x6b, 0x03, 0x02, 0x01, 0x76, 0x06, 0xd0, 0x0f}}, records)
}

func TestARecordMayNotLeaveAnEmptyCollection(t *testing.T) {
	k, other := dbKey{0, "k"}, dbKey{0, "other"}
	for name, then := range map[string]func(*effect.Writer){
		"alone": func(*effect.Writer) {},
		"copied": func(w *effect.Writer) {
			w.On(other.db, other.name, effect.OpCopy).Int(0).Text("k").On(k.db, k.name, effect.OpDelete)
		},
		"swapped": func(w *effect.Writer) { w.Op(effect.OpSwap).Int(0).Int(1) },
	} {
		w := new(effect.Writer)
		w.On(k.db, k.name, effect.OpEdit+byte(TypeSet)).Op(setAdd).Text("a").On(k.db, k.name, effect.OpEdit+byte(TypeSet)).Op(setRemove).Text("a")
		then(w)
		ks := must(NewKeyspace())
		assert.ErrorIs(t, ks.store.replay(func(c *call) error { return c.apply(w.Record()) }), effect.ErrBad, name)
		require.NoError(t, ks.Close())
	}
}

// FuzzReplay applies a record after some of the committed log. If it is accepted,
// the keyspace must be sound, and must make a snapshot that loads.
func FuzzReplay(f *testing.F) {
	records := recordsOfFormat1(f)
	snapshot := must(os.ReadFile("testdata/format1/snapshot-00000002.rdb"))
	for i, record := range records {
		f.Add(uint8(i), record)
		for at, b := range record {
			for _, other := range []byte{0, b + 1, b - 1, 0x7f} {
				f.Add(uint8(i), slices.Concat(record[:at], []byte{other}, record[at+1:]))
			}
		}
	}
	f.Fuzz(func(t *testing.T, after uint8, record []byte) {
		if padsFar(record) {
			t.Skip("a few bytes may rightly ask for 512 MiB of zeros")
		}
		restore := func(snapshot []byte, records ...[]byte) (*Keyspace, error) {
			ks := must(NewKeyspace(WithShards(1), WithClock(func() time.Time { return time.UnixMilli(0) })))
			t.Cleanup(func() { assert.NoError(t, ks.Close()) })
			return ks, ks.store.replay(func(c *call) error {
				err := c.loadSnapshot(t.Context(), bytes.NewReader(snapshot))
				for i := 0; err == nil && i < len(records); i++ {
					err = c.apply(records[i])
				}
				return err
			})
		}
		ks, err := restore(snapshot, append(slices.Clone(records[:int(after)%len(records)]), record)...)
		if err != nil {
			return
		}
		var file bytes.Buffer
		require.NoError(t, ks.SaveRDB(t.Context(), &file))
		again, err := restore(file.Bytes())
		require.NoError(t, err)
		assert.Len(t, StateOf(t, again, time.UnixMilli(0)), len(StateOf(t, ks, time.UnixMilli(0))))
	})
}

func padsFar(record []byte) (far bool) {
	for _, rest := range bytes.Split(record, []byte{effect.OpEdit + byte(TypeString), stringOverwrite})[1:] {
		offset, size := binary.Varint(rest)
		far = far || size == 0 || offset > 1<<16
	}
	return far
}
