package object

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// listText returns a list's elements with spaces between them.
func listText(db *DB, key string) string { return strings.Join(must(db.LRange(key, 0, -1)), " ") }

func TestListCommandsOnAnAbsentKey(t *testing.T) {
	ks := newTestKeyspace(t)
	for _, n := range []int{
		must(ks.LPushX("l", "a")), must(ks.RPushX("l", "a")), must(ks.RPush("l")), must(ks.LLen("l")),
		must(ks.LRem("l", 0, "a")), must(ks.LInsert("l", ListAfter, "a", "b")),
	} {
		assert.Zero(t, n)
	}
	for _, err := range []error{
		errOf(ks.LPop("l")), errOf(ks.RPop("l")), errOf(ks.LPopCount("l", 0)), errOf(ks.RPopCount("l", 2)),
		errOf(ks.LPos("l", "a", LPosArgs{})), errOf(ks.LMove("l", "m", ListLeft, ListLeft)), ks.LSet("l", 0, "a"),
	} {
		assert.ErrorIs(t, err, ErrNotFound)
	}
	assert.NoError(t, ks.LTrim("l", 0, -1))
	assert.Zero(t, must(ks.DBSize()))
}

func TestListCommandsThatFailChangeNothing(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.RPush("l", "a", "b"))
	require.NoError(t, ks.Set("s", "text"))
	lmpop := func(end ListEnd, count int, keys ...string) error {
		_, _, err := ks.LMPop(end, count, keys...)
		return err
	}
	for want, errs := range map[error][]error{
		ErrWrongType: {
			errOf(ks.LPush("s", "a")), errOf(ks.RPushX("s", "a")), errOf(ks.LPop("s")), errOf(ks.RPopCount("s", 0)),
			errOf(ks.LLen("s")), errOf(ks.LIndex("s", 0)), errOf(ks.LRange("s", 0, 1)), errOf(ks.LRem("s", 0, "a")),
			errOf(ks.LPos("s", "a", LPosArgs{})), errOf(ks.LInsert("s", ListAfter, "a", "b")), ks.LSet("s", 0, "a"),
			ks.LTrim("s", 1, 0), lmpop(ListLeft, 1, "absent", "s", "l"),
			errOf(ks.LMove("l", "s", ListLeft, ListLeft)), errOf(ks.LMove("s", "l", ListLeft, ListLeft)),
		},
		ErrOutOfRange: {
			errOf(ks.LPopCount("l", -1)), errOf(ks.RPopCount("l", math.MinInt)), lmpop(ListLeft, 0, "l"),
			errOf(ks.LPosCount("l", "a", -1, LPosArgs{})), errOf(ks.LPos("l", "a", LPosArgs{MaxLen: -1})),
		},
		ErrInvalidArgument: {
			lmpop(ListLeft, 1), lmpop(2, 1, "l"), errOf(ks.LInsert("l", 2, "a", "x")),
			errOf(ks.LMove("l", "m", 2, ListLeft)), errOf(ks.BLMove(t.Context(), "l", "m", ListLeft, 2)),
		},
		ErrNotFound: {errOf(ks.LPos("l", "a", LPosArgs{Rank: math.MinInt})), errOf(ks.LPos("l", "a", LPosArgs{Rank: math.MaxInt}))},
	} {
		for i, err := range errs {
			assert.ErrorIs(t, err, want, "call %d", i)
		}
	}
	assert.Equal(t, "a b", listText(ks.DB, "l"))
	assert.Equal(t, 2, must(ks.DBSize()))
}

func TestListPopsWorkWhenMemoryIsFull(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.RPush("l", "a", "b", "c", "d", "e", "f"))
	require.NoError(t, ks.SetMaxMemory(100, NoEviction))
	assert.ErrorIs(t, errOf(ks.RPush("l", "g")), ErrOutOfMemory)
	assert.ErrorIs(t, errOf(ks.LMove("l", "m", ListLeft, ListLeft)), ErrOutOfMemory)
	assert.Equal(t, "a", must(ks.LPop("l")))
	assert.Equal(t, []string{"f", "e"}, must(ks.RPopCount("l", 2)))
	assert.Equal(t, 1, must(ks.LRem("l", 0, "c")))
	assert.NoError(t, ks.LTrim("l", 1, 1))
	assert.Equal(t, "d", listText(ks.DB, "l"))
}

func TestRotatingOneElementKeepsTheDeadline(t *testing.T) {
	var clock testClock
	ks := newTestKeyspace(t, WithClock(clock.now))
	must(ks.RPush("l", "only"))
	must(ks.Expire("l", time.Minute))
	assert.Equal(t, "only", must(ks.LMove("l", "l", ListRight, ListLeft)))
	clock.advance(time.Minute)
	assert.Zero(t, must(ks.LLen("l")))
}

func TestLAllSeesTheListAsItWas(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.RPush("l", "a", "b", "c"))
	var seen []string
	for v, err := range ks.LAll("l") {
		require.NoError(t, err)
		seen = append(seen, v)
		must(ks.RPop("l"))
		must(ks.LPush("l", v+v))
	}
	assert.Equal(t, []string{"a", "b", "c"}, seen)
	assert.Equal(t, "cc bb aa", listText(ks.DB, "l"))
}

func TestListEvents(t *testing.T) {
	ks := newTestKeyspace(t)
	events := must(ks.SubscribeEvents(ListEvents | GenericEvents))
	defer events.Close()
	require.NoError(t, errors.Join(
		errOf(ks.RPush("l", "a", "b")), errOf(ks.LPushX("l", "c")), errOf(ks.LInsert("l", ListAfter, "a", "d")),
		ks.LSet("l", 0, "e"), ks.LTrim("l", 0, -1), errOf(ks.LRem("l", 0, "d")), errOf(ks.RPopCount("l", 2)),
		// These three change nothing, and say nothing.
		errOf(ks.LPopCount("l", 0)), errOf(ks.LRem("l", 0, "x")), errOf(ks.LInsert("l", ListAfter, "x", "y")),
		errOf(ks.LMove("l", "m", ListLeft, ListRight)),
		errOf(ks.SortStore("m", "l", SortArgs{Alpha: true})), errOf(ks.SortStore("absent", "l", SortArgs{})),
	))
	var got []string
	for e, ok, _ := events.TryReceive(); ok; e, ok, _ = events.TryReceive() {
		got = append(got, e.Name+":"+e.Key)
	}
	want := "rpush:l lpush:l linsert:l lset:l ltrim:l lrem:l rpop:l rpush:m lpop:l del:l sortstore:l del:l"
	assert.Equal(t, strings.Fields(want), got)
}
