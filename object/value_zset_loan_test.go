package object

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// lendable returns a skiplist with ties, and with members in their nodes and outside.
func lendable() *ZSet {
	z := new(ZSet)
	for i := range 1000 {
		must(z.Add(strings.Repeat("m", i%20)+strconv.Itoa(i), float64(i%300)))
	}
	return z
}

func TestALentSortedSetStaysAsItWas(t *testing.T) {
	for name, write := range map[string]func(z *ZSet){
		"nothing":      func(*ZSet) {},
		"add":          func(z *ZSet) { must(z.Add("new", 150.5)) },
		"rescore":      func(z *ZSet) { must(z.Add("0", 150.5)) },
		"remove":       func(z *ZSet) { z.Remove("160") },
		"remove ranks": func(z *ZSet) { z.RemoveRange(RankRange{1, -2}) },
	} {
		for _, reverse := range []bool{false, true} {
			z := lendable()
			want, saved := slices.Collect(z.Range(ZRangeArgs{Rev: reverse})), appendPayload(nil, z)
			lent := retainForReading(z)
			require.Equal(t, 1, z.RefCount(), "so that a write does not clone it")

			var got []Z
			for m := range zsetSnapshot(lent, reverse) {
				if got = append(got, m); len(got) == 300 {
					write(z)
				}
			}
			assert.Equal(t, want, got, name)
			assert.Equal(t, saved, appendPayload(nil, lent), name)
			assert.NoError(t, lent.Check(), name)
			assert.NoError(t, z.Check(), name)
			lent.Release()
		}
	}
}

func TestALentSortedSetIsReadWhileItIsWritten(t *testing.T) {
	z := lendable()
	for round := range 10 {
		want, lent, read := slices.Collect(z.All()), retainForReading(z), make(chan []Z)
		go func() { read <- slices.Collect(zsetSnapshot(lent, false)) }()
		for i := range 50 {
			must(z.IncrBy(z.popOne(ZMin).Member, float64(round*i)))
		}
		require.Equal(t, want, <-read)
		lent.Release()
	}
}

func TestAWriteThatChangesNothingRecallsNoLoan(t *testing.T) {
	z := lendable()
	lent := retainForReading(z).(*zsetLoan)
	defer lent.Release()
	z.Remove("absent")
	must(z.Add("0", 0))
	z.RemoveRange(ScoreRange{Min: -2, Max: -1})
	assert.True(t, lent.loan.Read(func() {}))
}

// A writeHook calls a function at the first write to it.
type writeHook struct {
	bytes.Buffer
	first func()
}

func (w *writeHook) Write(p []byte) (int, error) {
	if w.Len() == 0 {
		w.first()
	}
	return w.Buffer.Write(p)
}

func TestZAllAndSaveRDBBorrowASortedSet(t *testing.T) {
	ks := newTestKeyspace(t)
	for i := range 10_000 {
		must(ks.ZAdd("z", Z{float64(i), "member:" + strconv.Itoa(i)}))
	}
	write := func() {
		assert.Equal(t, 1, must(ks.Inspect("z", InspectArgs{})).RefCount)
		must(ks.ZRemRangeByRank("z", 0, 9))
		must(ks.ZAdd("z", Z{-1, "member:9999"}))
	}

	want, got := must(ks.ZRangeWithScores("z", 0, -1)), []Z(nil)
	for m, err := range ks.ZAll("z") {
		require.NoError(t, err)
		if got = append(got, m); len(got) == 1 {
			write()
		}
	}
	assert.Equal(t, want, got)

	want, file := must(ks.ZRangeWithScores("z", 0, -1)), &writeHook{first: write}
	require.NoError(t, ks.SaveRDB(t.Context(), file))
	loaded := newTestKeyspace(t)
	must(loaded.LoadRDB(t.Context(), file, LoadOptions{}))
	assert.Equal(t, want, must(loaded.ZRangeWithScores("z", 0, -1)))
}
