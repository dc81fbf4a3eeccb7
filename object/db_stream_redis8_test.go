package object

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func addAt(db *DB, key string, ms uint64) XMessage {
	fields := []string{"n", "v"}
	return XMessage{must(db.XAddArgs(key, XAddArgs{ID: StreamID{Ms: ms}, Fields: fields})), fields}
}

func TestXReadOfTheLastEntry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t)
		args := XReadArgs{Streams: []XReadFrom{{Key: "s", LastEntry: true}}, Count: 5, Block: true}
		read := func() ([]XMessage, error) { return onlyStream(ks.XReadArgs(t.Context(), args)) }
		waiting := streamWait(read)
		var first, second XMessage
		require.NoError(t, ks.Atomic([]string{"s"}, func(tx *DB) error {
			first, second = addAt(tx, "s", 1), addAt(tx, "s", 2)
			return nil
		}))
		assert.Equal(t, []XMessage{second}, (<-waiting).messages)
		must(ks.XDel("s", second.ID))
		assert.Equal(t, []XMessage{first}, must(read()))
	})
}

func TestUnderRedis8AWokenReadGetsEveryStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t)
		keys := []string{"a", "b", "quiet"}
		read, groupRead := XReadArgs{Block: true}, XReadGroupArgs{Group: "g", Block: true}
		for _, key := range keys {
			require.NoError(t, ks.XGroupCreateMkStream(key, "g", StreamID{}))
			read.Streams = append(read.Streams, XReadFrom{Key: key, Latest: true})
			groupRead.Streams = append(groupRead.Streams, XReadGroupFrom{Key: key})
		}
		newer, older := make(chan []XStream, 2), make(chan []XStream, 1)
		go func() { newer <- must(ks.Redis8Streams().XReadArgs(t.Context(), read)) }()
		go func() { newer <- must(ks.Redis8Streams().XReadGroupArgs(t.Context(), groupRead)) }()
		go func() { older <- must(ks.XReadArgs(t.Context(), read)) }()
		synctest.Wait()

		var a, b XStream
		require.NoError(t, ks.Atomic(keys, func(tx *DB) error {
			b, a = XStream{"b", []XMessage{addAt(tx, "b", 1)}}, XStream{"a", []XMessage{addAt(tx, "a", 1)}}
			return nil
		}))
		assert.Equal(t, []XStream{a, b}, <-newer)
		assert.Equal(t, []XStream{a, b}, <-newer)
		assert.Equal(t, []XStream{b}, <-older)
	})
}

func TestActiveTimesSurviveTheLogAndASnapshot(t *testing.T) {
	var clock testClock
	dir := t.TempDir()
	ks := must(Open(dir, WithClock(clock.now)))
	addAt(ks.DB, "s", 1)
	require.NoError(t, ks.XGroupCreate("s", "g", StreamID{}))
	start := clock.now()
	for _, consumer := range []string{"ann", "ann", "bob"} {
		_, _ = ks.Redis8Streams().XReadGroupArgs(t.Context(), XReadGroupArgs{Group: "g", Consumer: consumer, Streams: []XReadGroupFrom{{Key: "s"}}})
		clock.advance(time.Second)
	}
	want := []XInfoConsumer{
		{Name: "ann", Pending: 1, SeenTime: start.Add(time.Second), Idle: 2 * time.Second, ActiveTime: start, Inactive: 3 * time.Second},
		{Name: "bob", SeenTime: start.Add(2 * time.Second), Idle: time.Second, Inactive: -time.Millisecond},
	}
	for range 3 {
		assert.Equal(t, want, must(ks.XInfoConsumers("s", "g")))
		require.NoError(t, ks.Close())
		ks = must(Open(dir, WithClock(clock.now)))
		require.NoError(t, ks.Compact(t.Context()))
	}
	require.NoError(t, ks.Close())
}

func TestUnderRedis8XSetIDStaysAfterWhatWasDeleted(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.XDel("s", addAt(ks.DB, "s", 9).ID))
	assert.ErrorIs(t, ks.Redis8Streams().XSetID("s", StreamID{Ms: 5}), ErrStreamIDDeleted)
	assert.NoError(t, ks.XSetID("s", StreamID{Ms: 5}))
}
