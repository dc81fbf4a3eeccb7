package object

import (
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// streamTimes returns the milliseconds of a stream's IDs.
func streamTimes(ks *Keyspace, key string) (times []uint64) {
	for _, m := range must(ks.XRange(key, StreamID{}, MaxStreamID())) {
		times = append(times, m.ID.Ms)
	}
	return times
}

func timesBetween(first, last uint64) (times []uint64) {
	for ms := first; ms <= last; ms++ {
		times = append(times, ms)
	}
	return times
}

// openOldTrims opens a copy of the directory that testdata/format1-trim.txt made.
func openOldTrims(t *testing.T, limits Limits) *Keyspace {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format1-trim")))
	ks, err := Open(dir, WithLimits(limits), WithShards(1))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ks.Close()) })
	return ks
}

func TestFormat1TrimsGiveWhatTheirWriterHad(t *testing.T) {
	ks := openOldTrims(t, DefaultLimits())
	assert.Equal(t, slices.Concat(timesBetween(100, 119), timesBetween(121, 300)), streamTimes(ks, "stopped"))
	assert.Equal(t, timesBetween(260, 300), streamTimes(ks, "resumed"))
	assert.Equal(t, []uint64{6}, streamTimes(ks, "rewound"))
}

func TestFormat1TrimsOpenUnderOtherLimits(t *testing.T) {
	for _, entries := range []int{0, 1, 7, 50, 200} {
		ks := openOldTrims(t, streamLimits(entries, 0))
		for key, spared := range map[string][]uint64{"stopped": timesBetween(250, 300), "resumed": timesBetween(260, 300), "rewound": {6}} {
			assert.Subset(t, streamTimes(ks, key), spared, "%s with %d entries to a node", key, entries)
			assert.NoError(t, must(ks.Value(key)).Check())
		}
		assert.NotContains(t, streamTimes(ks, "stopped"), uint64(120))
		assert.Equal(t, []uint64{6}, streamTimes(ks, "rewound"))
	}
}

// Redis 7.0.15 removes 99 here: the tombstone that ends its first node stops it.
func TestATrimByIDDoesNotDependOnPacking(t *testing.T) {
	dir := t.TempDir()
	ks := must(Open(dir))
	add := func(times ...uint64) {
		for _, ms := range times {
			must(ks.XAddArgs("s", XAddArgs{ID: StreamID{Ms: ms}, Fields: []string{"n", "v"}}))
		}
	}
	add(append(timesBetween(1, 99), 1_000_000)...)
	must(ks.XDel("s", StreamID{Ms: 1_000_000}))
	require.NoError(t, ks.XSetID("s", StreamID{Ms: 99}))
	add(timesBetween(100, 300)...)
	assert.Equal(t, 249, must(ks.XTrimMinID("s", StreamID{Ms: 250})))
	assert.Equal(t, timesBetween(250, 300), streamTimes(ks, "s"))
	require.NoError(t, ks.Close())

	for _, entries := range []int{100, 200, 1} {
		ks = must(Open(dir, WithLimits(streamLimits(entries, 0))))
		assert.Equal(t, timesBetween(250, 300), streamTimes(ks, "s"))
		require.NoError(t, ks.Close())
	}
}
