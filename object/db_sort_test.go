package object

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func sortKeyspace(t *testing.T, opts ...Option) *Keyspace {
	ks := newTestKeyspace(t, opts...)
	must(ks.RPush("list", "3", "10", "2", "1"))
	must(ks.SAdd("set", "3", "10", "2", "1"))
	must(ks.ZAdd("zset", Z{1, "3"}, Z{2, "10"}, Z{3, "2"}, Z{4, "1"}))
	require.NoError(t, ks.MSet("w1", "5", "w2", "-1", "w3", "5.0", "name1", "ann", "name2", "", "name3", "cy"))
	must(ks.HSet("user1", "age", "40"))
	must(ks.HSet("user3", "age", "30"))
	return ks
}

func TestSort(t *testing.T) {
	ks := sortKeyspace(t)
	for want, args := range map[string]SortArgs{
		"1,2,3,10":  {},
		"10,3,2,1":  {Desc: true, Count: -1, Offset: math.MinInt},
		"1,10,2,3":  {Alpha: true},
		"2,3":       {Offset: 1, Count: 2},
		"10":        {Offset: 3, Count: math.MaxInt},
		"":          {Offset: math.MaxInt, Count: math.MaxInt},
		"2,10,1,3":  {By: "w*"},
		"3,1,10,2":  {By: "w*", Desc: true},
		"10,2,1,3":  {By: "name*", Alpha: true},
		"10,2,3,1":  {By: "user*->age"},
		"1,40,ann,": {Count: 1, Get: []string{"#", "user*->age", "name*", "name1"}},
		"ann,,cy,":  {Get: []string{"name*"}},
		",,,,,,,":   {Get: []string{"user*", "name*->age"}},
	} {
		for _, key := range []string{"list", "set", "zset"} {
			assert.Equal(t, want, strings.Join(must(ks.Sort(key, args)), ","), "%s %+v", key, args)
		}
	}
	assert.Equal(t, []SortValue{{"ann", true}, {"", true}, {"cy", true}, {}}, must(ks.SortValues("set", SortArgs{Get: []string{"name*"}})))
	assert.Empty(t, must(ks.Sort("absent", SortArgs{By: "w*"})))
	assert.Equal(t, EncodingZiplist, must(ks.Encoding("zset")))
}

func TestSortThatDoesNotSort(t *testing.T) {
	ks := sortKeyspace(t)
	for _, key := range []string{"list", "zset"} {
		assert.Equal(t, []string{"10", "2", "1"}, must(ks.Sort(key, SortArgs{By: "nosort", Offset: 1})))
		assert.Equal(t, []string{"2", "10"}, must(ks.Sort(key, SortArgs{By: "nosort", Desc: true, Offset: 1, Count: 2})))
	}
	assert.Equal(t, []string{"2", "3"}, must(ks.Sort("set", SortArgs{By: "nosort", Desc: true, Offset: 1, Count: 2})))
	must(ks.SortStore("set", "out", SortArgs{By: "nosort"}))
	assert.Equal(t, "1 10 2 3", listText(ks.DB, "out"))
}

func TestSortStore(t *testing.T) {
	var clock testClock
	ks := sortKeyspace(t, WithClock(clock.now))
	must(ks.Expire("zset", time.Second))
	must(ks.Expire("w2", time.Second))
	assert.Equal(t, 4, must(ks.SortStore("zset", "zset", SortArgs{By: "w*"})))
	clock.advance(time.Second)
	assert.Equal(t, "2 10 1 3", listText(ks.DB, "zset"))
	assert.Equal(t, []string{"10", "2", "1", "3"}, must(ks.Sort("zset", SortArgs{By: "w*"})), "an expired weight counts as 0")

	assert.ErrorIs(t, errOf(ks.SortStore("list", "zset", SortArgs{By: "name*", Offset: 9})), ErrNotFloat)
	assert.ErrorIs(t, errOf(ks.SortStore("w1", "zset", SortArgs{})), ErrWrongType)
	assert.Equal(t, "2 10 1 3", listText(ks.DB, "zset"))
	assert.Zero(t, must(ks.SortStore("list", "zset", SortArgs{Offset: 4})))
	assert.Zero(t, must(ks.Exists("zset")))
}

func TestSortByOtherKeysNeedsThemAllInATransaction(t *testing.T) {
	ks := sortKeyspace(t)
	require.NoError(t, ks.Atomic([]string{"list", "out"}, func(tx *DB) error {
		assert.ErrorIs(t, errOf(tx.Sort("list", SortArgs{By: "w*"})), ErrUnnamedKey)
		assert.ErrorIs(t, errOf(tx.SortStore("list", "out", SortArgs{Get: []string{"w*"}})), ErrUnnamedKey)
		return errOf(tx.SortStore("list", "out", SortArgs{By: "nosort", Get: []string{"#"}}))
	}))
	assert.NoError(t, ks.AtomicAll(func(tx *DB) error { return errOf(tx.Sort("list", SortArgs{By: "w*"})) }))
}

func TestSortResultOutlivesAnEdit(t *testing.T) {
	ks := sortKeyspace(t)
	must(ks.Append("name1", "a"))
	names := must(ks.Sort("list", SortArgs{Count: 1, Get: []string{"name*"}}))
	must(ks.SetRange("name1", 0, "A"))
	assert.Equal(t, []string{"anna"}, names)
}

func TestSortRefusesAResultThatIsTooLarge(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.RPush("list", slices.Repeat([]string{"1"}, 10_000)...))
	require.NoError(t, ks.Set("big1", strings.Repeat("x", 100_000)))
	assert.ErrorIs(t, errOf(ks.SortStore("list", "out", SortArgs{Get: []string{"big*"}})), ErrTooLarge)
	assert.ErrorIs(t, errOf(ks.Sort("list", SortArgs{Get: make([]string, 10_000)})), ErrTooLarge)

	require.NoError(t, ks.SetMaxMemory(1<<20, NoEviction))
	assert.ErrorIs(t, errOf(ks.SortStore("list", "out", SortArgs{Get: []string{"big*"}, Count: 20})), ErrOutOfMemory)
	assert.Zero(t, must(ks.Exists("out")))
}

func TestLeastInOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 40 {
		for k := range n + 1 {
			items := r.Perm(n)
			want := slices.Sorted(slices.Values(items))[:k]
			require.True(t, slices.Equal(want, leastInOrder(items, k, cmp.Compare)), "%d of %d", k, n)
		}
	}
}
