package object

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

// waitingEvents empties a subscription's buffer. A gap shows as "...".
func waitingEvents(s *EventSubscription) (lines []string) {
	for {
		switch e, ok, err := s.TryReceive(); {
		case errors.Is(err, ErrFellBehind):
			lines = append(lines, "...")
		case !ok:
			return lines
		default:
			lines = append(lines, fmt.Sprintf("%d %s %s", e.DB, e.Name, e.Key))
		}
	}
}

func TestEventsHaveRedisNamesAndClasses(t *testing.T) {
	ks := newTestKeyspace(t)
	all, sorted := must(ks.SubscribeEvents(AllEvents)), must(ks.SubscribeEvents(ZSetEvents))
	extras := must(ks.SubscribeEvents(KeyMissEvents | NewKeyEvents))

	require.NoError(t, ks.SetEx("s", "v", time.Hour))
	must(ks.SetBit("s", 0, true))
	must(ks.SetBit("s", 0, true)) // changes nothing, and so says nothing
	require.Error(t, errOf(ks.SAdd("s", "wrong type")))
	require.NoError(t, ks.Rename("s", "t"))
	must(ks.Move("t", 3))
	must(ks.PFAdd("h", "x"))
	must(ks.PFCount("h"))
	must(ks.GeoAdd("g", GeoLocation{Name: "x"}))
	must(ks.ZRem("g", "x"))
	require.ErrorIs(t, errOf(ks.Get("g")), ErrNotFound)

	assert.Equal(t, []string{
		"0 set s", "0 expire s", "0 setbit s", "0 rename_from s", "0 rename_to t", "0 move_from t", "3 move_to t",
		"0 pfadd h", "0 zadd g", "0 zrem g", "0 del g",
	}, waitingEvents(all))
	assert.Equal(t, []string{"0 zadd g", "0 zrem g"}, waitingEvents(sorted))
	assert.Equal(t, []string{"0 new s", "0 new t", "3 new t", "0 new h", "0 new g", "0 keymiss g"}, waitingEvents(extras))
	assert.ErrorIs(t, errOf(ks.SubscribeEvents(KeyspaceChannels)), ErrInvalidArgument)
}

func TestAKeyThatExpiresIsAnnouncedOnce(t *testing.T) {
	t.Run("when read", func(t *testing.T) {
		var clock testClock
		ks := newTestKeyspace(t, WithClock(clock.now))
		events := must(ks.SubscribeEvents(ExpiredEvents))
		require.NoError(t, ks.SetEx("k", "v", time.Second))
		clock.advance(time.Second)
		var readers sync.WaitGroup
		for range 4 {
			readers.Go(func() { assert.ErrorIs(t, errOf(ks.Get("k")), ErrNotFound) })
		}
		readers.Wait()
		assert.Equal(t, []string{"0 expired k"}, waitingEvents(events))
	})
	t.Run("unread", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			ks, start := newTestKeyspace(t), time.Now()
			events := must(ks.SubscribeEvents(ExpiredEvents))
			require.NoError(t, must(ks.Select(2)).SetEx("k", "v", time.Minute))
			assert.Equal(t, Event{DB: 2, Key: "k", Name: "expired"}, must(events.Receive(t.Context())))
			assert.WithinRange(t, time.Now(), start.Add(time.Minute), start.Add(time.Minute+2*time.Second))
			assert.Zero(t, must(must(ks.Select(2)).DBSize()))
			assert.Empty(t, waitingEvents(events))
		})
	})
}

func TestEveryEvictedKeyIsAnnounced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // where time stands still, so nothing is evicted in the background
		ks := newTestKeyspace(t, WithMaxMemory(256<<10, AllKeysLRU))
		events := must(ks.SubscribeEvents(EvictedEvents | GenericEvents))
		for i := range 2000 {
			require.NoError(t, ks.Set(strconv.Itoa(i), strings.Repeat("v", 500)))
		}
		var gone []string
		for i := range 2000 {
			if must(ks.Exists(strconv.Itoa(i))) == 0 {
				gone = append(gone, "0 evicted "+strconv.Itoa(i))
			}
		}
		assert.Greater(t, len(gone), 1000)
		assert.ElementsMatch(t, gone, waitingEvents(events))
	})
}

func TestEventsArePublishedOnChannelsAsSet(t *testing.T) {
	ks := newTestKeyspace(t)
	s, db := must(ks.PSubscribe("*")), must(ks.Select(1))
	onKey, onEvent := "pmessage * __keyspace@1__:k set", "pmessage * __keyevent@1__:set k"
	for letters, want := range map[string][]string{"": nil, "A": nil, "KEh": nil, "K$": {onKey}, "EA": {onEvent}, "KEA": {onKey, onEvent}} {
		classes := must(ParseEventClasses(letters))
		require.NoError(t, ks.SetNotifyKeyspaceEvents(classes))
		assert.Equal(t, classes, must(ParseEventClasses(db.NotifyKeyspaceEvents().String())))
		require.NoError(t, db.Set("k", "v"))
		assert.Equal(t, want, waitingMessages(s), letters)
	}
	assert.ErrorIs(t, errOf(ParseEventClasses("KEq")), ErrInvalidArgument)
	assert.ErrorIs(t, ks.SetNotifyKeyspaceEvents(1<<15), ErrInvalidArgument)
}

func TestAListenerThatNeverReadsStallsNoWriter(t *testing.T) {
	ks := newTestKeyspace(t)
	events := must(ks.SubscribeEvents(AllEvents))
	require.NoError(t, events.SetBuffer(2, 1<<20))
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 1000 {
				must(ks.IncrBy("n", 1))
			}
		})
	}
	writers.Wait()
	assert.Equal(t, []string{"0 incrby n", "0 incrby n", "..."}, waitingEvents(events))
	assert.EqualValues(t, 3998, events.Dropped())
	must(ks.Del("n"))
	assert.Equal(t, []string{"0 del n"}, waitingEvents(events))
}

func TestEventsAllocateNothingWhileNobodyListens(t *testing.T) {
	if testenv.Race {
		t.Skip("skipped: the race detector allocates")
	}
	ks, bit := newTestKeyspace(t), false
	allocations := func() float64 {
		return testing.AllocsPerRun(100, func() {
			bit = !bit
			must(ks.SetBit("key", 0, bit))
			must(ks.GetBit("absent", 0))
			must(ks.Publish("channel", "unheard"))
		})
	}
	assert.Zero(t, allocations())

	events := must(ks.SubscribeEvents(AllEvents))
	assert.NotZero(t, allocations())
	require.NoError(t, events.Close())
	assert.Zero(t, allocations(), "after the listener has gone")

	must(ks.SubscribeEvents(ExpiredEvents))
	assert.Zero(t, allocations(), "with a listener to another class")
	require.NoError(t, ks.SetNotifyKeyspaceEvents(must(ParseEventClasses("KEAm"))))
	assert.Zero(t, allocations(), "with channels that have no subscriber")
}
