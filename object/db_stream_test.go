package object

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type streamResult struct {
	messages []XMessage
	err      error
}

// streamWait starts a read, and returns once it has finished or is waiting.
func streamWait(read func() ([]XMessage, error)) <-chan streamResult {
	result := make(chan streamResult, 1)
	go func() {
		messages, err := read()
		result <- streamResult{messages, err}
	}()
	synctest.Wait()
	return result
}

func streamWaitInGroup(ctx context.Context, ks *Keyspace, consumer string) <-chan streamResult {
	return streamWait(func() ([]XMessage, error) { return ks.XReadGroup(ctx, "s", "g", consumer, 1) })
}

func TestXReadWakesEveryReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t)
		old := must(ks.XAdd("s", "n", "old"))
		after := streamWait(func() ([]XMessage, error) { return ks.XRead(t.Context(), "s", old, 0) })
		args := XReadArgs{Streams: []XReadFrom{{Key: "other"}, {Key: "s", Latest: true}}, Block: true}
		latest := streamWait(func() ([]XMessage, error) { return onlyStream(ks.XReadArgs(t.Context(), args)) })
		future := streamWait(func() ([]XMessage, error) { return ks.XRead(t.Context(), "s", StreamID{Ms: old.Ms + 1}, 0) })

		want := streamResult{messages: []XMessage{{must(ks.XAdd("s", "n", "new")), []string{"n", "new"}}}}
		assert.Equal(t, want, <-after)
		assert.Equal(t, want, <-latest)
		assert.Zero(t, args.Streams[1].After, "the caller's arguments were changed")

		must(ks.Del("s"))
		synctest.Wait()
		assert.Empty(t, future)
		require.NoError(t, ks.Close())
		assert.ErrorIs(t, (<-future).err, ErrClosed)
	})
}

func TestXReadGroupServesTheLongestWaiterThatIsStillThere(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t)
		require.NoError(t, ks.XGroupCreateMkStream("s", "g", StreamID{}))
		ctx, cancel := context.WithCancel(t.Context())
		gone := streamWaitInGroup(ctx, ks, "gone")
		ann, bob := streamWaitInGroup(t.Context(), ks, "ann"), streamWaitInGroup(t.Context(), ks, "bob")
		cancel()

		id := must(ks.XAdd("s", "n", "1"))
		assert.ErrorIs(t, (<-gone).err, context.Canceled)
		assert.Equal(t, id, (<-ann).messages[0].ID)
		synctest.Wait()
		assert.Empty(t, bob)

		require.NoError(t, ks.XGroupSetID("s", "g", StreamID{}))
		assert.Equal(t, id, (<-bob).messages[0].ID)
		assert.Equal(t, "bob", must(ks.XPendingArgs("s", XPendingArgs{Group: "g"}))[0].Consumer)
	})
}

func TestXReadGroupStopsWaitingForWhatCannotCome(t *testing.T) {
	for name, tc := range map[string]struct {
		act  func(ks *Keyspace) error
		want error
	}{
		"destroy":   {func(ks *Keyspace) error { return errOf(ks.XGroupDestroy("s", "g")) }, ErrGroupDestroyed},
		"delete":    {func(ks *Keyspace) error { return errOf(ks.Del("s")) }, ErrStreamDeleted},
		"overwrite": {func(ks *Keyspace) error { return ks.Set("s", "text") }, ErrStreamDeleted},
		"rename":    {func(ks *Keyspace) error { return ks.Rename("s", "t") }, ErrStreamDeleted},
		"flush":     {func(ks *Keyspace) error { return ks.FlushAll() }, ErrStreamDeleted},
	} {
		synctest.Test(t, func(t *testing.T) {
			ks := newTestKeyspace(t)
			require.NoError(t, ks.XGroupCreateMkStream("s", "g", StreamID{}))
			waiting := streamWaitInGroup(t.Context(), ks, "ann")
			require.NoError(t, tc.act(ks))
			err := (<-waiting).err
			assert.ErrorIs(t, err, tc.want, name)
			assert.ErrorIs(t, err, ErrNoGroup, name)
		})
	}
}

func TestXReadGroupTakesNothingIfAnyStreamLacksTheGroup(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.XAdd("s", "n", "1"))
	require.NoError(t, ks.XGroupCreate("s", "g", StreamID{}))
	args := XReadGroupArgs{Group: "g", Streams: []XReadGroupFrom{{Key: "s"}, {Key: "absent"}}}
	assert.ErrorIs(t, errOf(ks.XReadGroupArgs(t.Context(), args)), ErrNoGroup)
	assert.Equal(t, []XInfoGroup{{Name: "g", EntriesRead: -1, Lag: 1, LagKnown: true}}, must(ks.XInfoGroups("s")))
}

func TestStreamReadsDoNotWaitInATransaction(t *testing.T) {
	ks := newTestKeyspace(t)
	require.NoError(t, ks.XGroupCreateMkStream("s", "g", StreamID{}))
	require.NoError(t, ks.Atomic([]string{"s"}, func(tx *DB) error {
		assert.ErrorIs(t, errOf(tx.XRead(t.Context(), "s", StreamID{}, 0)), ErrNotFound)
		assert.ErrorIs(t, errOf(tx.XReadGroup(t.Context(), "s", "g", "ann", 0)), ErrNotFound)
		return nil
	}))
}

func TestAGroupDeliversEachEntryOnceDespiteCancellation(t *testing.T) {
	const producers, each = 3, 300
	ks := newTestKeyspace(t)
	require.NoError(t, ks.XGroupCreateMkStream("s", "g", StreamID{}))
	all, finish := context.WithCancel(t.Context())
	defer finish()
	var (
		wg    sync.WaitGroup
		acked atomic.Int64
	)
	for i := range producers {
		wg.Go(func() {
			for range each {
				must(ks.XAdd("s", "n", "v"))
			}
		})
		wg.Go(func() {
			for turn := 0; all.Err() == nil; turn++ {
				ctx, cancel := context.WithCancel(all)
				if turn%2 == 0 {
					go cancel()
				}
				messages, _ := ks.XReadGroup(ctx, "s", "g", strconv.Itoa(i), 2)
				cancel()
				for _, m := range messages {
					assert.Equal(t, 1, must(ks.XAck("s", "g", m.ID)))
					if acked.Add(1) == producers*each {
						finish()
					}
				}
			}
		})
	}
	wg.Wait()
	assert.Zero(t, must(ks.XPending("s", "g")).Count)
}

func TestAFailedStreamWriteCreatesNoKey(t *testing.T) {
	ks := newTestKeyspace(t)
	assert.ErrorIs(t, errOf(ks.XAdd("s", "odd")), ErrInvalidArgument)
	assert.ErrorIs(t, errOf(ks.XAddArgs("s", XAddArgs{Fields: []string{"a", "b"}, NoMkStream: true})), ErrNotFound)
	assert.ErrorIs(t, ks.XGroupCreate("s", "g", StreamID{}), ErrNotFound)
	assert.ErrorIs(t, ks.XGroupCreateArgs("s", "g", XGroupArgs{MkStream: true, EntriesRead: new(int64(-5))}), ErrInvalidArgument)
	assert.ErrorIs(t, ks.XSetID("s", StreamID{1, 1}), ErrNotFound)
	assert.ErrorIs(t, errOf(ks.XClaim("s", "g", "ann", 0, StreamID{1, 1})), ErrNoGroup)
	assert.Zero(t, must(ks.XTrimMinID("s", MaxStreamID())))
	assert.Zero(t, must(ks.DBSize()))
}

func TestAFullKeyspaceCanStillConsumeAndTrimAStream(t *testing.T) {
	ks := newTestKeyspace(t, WithMaxMemory(64<<10, NoEviction))
	require.NoError(t, ks.XGroupCreateMkStream("s", "g", StreamID{}))
	var err error
	for err == nil {
		_, err = ks.XAdd("s", "field", "a value of some length")
	}
	require.ErrorIs(t, err, ErrOutOfMemory)
	id := must(ks.XReadGroup(t.Context(), "s", "g", "ann", 1))[0].ID
	assert.Equal(t, 1, must(ks.XAck("s", "g", id)))
	assert.Positive(t, must(ks.XTrimMaxLen("s", 0)))
	assert.NoError(t, errOf(ks.XAdd("s", "field", "value")))
}

func TestXAllSeesTheStreamAsItWas(t *testing.T) {
	ks := newTestKeyspace(t)
	require.NoError(t, ks.SetValue("s", streamOf(streamLimits(2, 0), 5)))
	var seen string
	for m, err := range ks.XAll("s") {
		require.NoError(t, err)
		n, _ := m.Get("n")
		seen += n
		must(ks.XTrimMaxLen("s", 0))
		must(ks.XAdd("s", "n", "x"))
	}
	assert.Equal(t, "12345", seen)
}

func BenchmarkXAdd(b *testing.B) {
	for name, trim := range map[string]XTrimArgs{
		"growing":     {},
		"approximate": {By: XTrimByMaxLen, MaxLen: 1000, Approx: true},
		"exact":       {By: XTrimByMaxLen, MaxLen: 1000},
	} {
		b.Run(name, func(b *testing.B) {
			ks := newTestKeyspace(b)
			args := XAddArgs{Fields: []string{"field", "value:0000000001"}, Trim: trim}
			b.ReportAllocs()
			for b.Loop() {
				must(ks.XAddArgs("s", args))
			}
		})
	}
}

func BenchmarkXReadGroupAndAck(b *testing.B) {
	ks := newTestKeyspace(b)
	require.NoError(b, ks.XGroupCreateMkStream("s", "g", StreamID{}))
	b.ReportAllocs()
	for b.Loop() {
		must(ks.XAdd("s", "field", "value:0000000001"))
		must(ks.XAck("s", "g", must(ks.XReadGroup(b.Context(), "s", "g", "ann", 1))[0].ID))
	}
}

// The counts are those of Redis 8.8.
func TestDeletingAPendingEntryIsOneChange(t *testing.T) {
	for _, mode := range []XRefMode{XKeepRef, XDelRef, XAcked} {
		ks := newTestKeyspace(t)
		ids := []StreamID{must(ks.XAdd("s", "a", "1")), must(ks.XAdd("s", "a", "2"))}
		for _, group := range []string{"g", "h"} {
			require.NoError(t, ks.XGroupCreate("s", group, StreamID{}))
			must(ks.XReadGroupArgs(t.Context(), XReadGroupArgs{Group: group, Consumer: "c", Streams: []XReadGroupFrom{{Key: "s"}}}))
		}
		before := must(ks.Stats()).Changes
		must(ks.XAckDel("s", "g", mode, ids[0], MaxStreamID()))
		assert.Equal(t, before+1, must(ks.Stats()).Changes, mode)
		must(ks.XDelEx("s", XDelRef, ids[1], MaxStreamID()))
		assert.Equal(t, before+2, must(ks.Stats()).Changes, mode)
	}
}
