package object

import (
	"errors"
	"io"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAtomicKeepsWhatCameBeforeAnErrorOrAPanic(t *testing.T) {
	ks := newTestKeyspace(t)
	err := ks.Atomic([]string{"a"}, func(tx *DB) error {
		require.NoError(t, tx.Set("a", "1"))
		assert.Equal(t, "1", must(tx.Get("a")))
		return io.EOF
	})
	assert.ErrorIs(t, err, io.EOF)
	assert.PanicsWithValue(t, "oops", func() {
		_ = ks.AtomicAll(func(tx *DB) error {
			must(tx.Incr("a"))
			panic("oops")
		})
	})
	assert.Equal(t, "2", must(ks.Get("a")))
}

func TestATransactionReachesOnlyItsKeys(t *testing.T) {
	ks := newTestKeyspace(t, WithShards(1))
	var kept *DB
	require.NoError(t, ks.Atomic([]string{"b", "a"}, func(tx *DB) error {
		kept = tx
		assert.ErrorIs(t, tx.Set("c", "v"), ErrUnnamedKey)
		assert.ErrorIs(t, tx.MSet("a", "v", "c", "v"), ErrUnnamedKey)
		assert.ErrorIs(t, errOf(tx.Get("c")), ErrUnnamedKey)
		assert.ErrorIs(t, errOf(tx.DBSize()), ErrUnnamedKey)
		assert.ErrorIs(t, tx.FlushAll(), ErrUnnamedKey)
		assert.ErrorIs(t, tx.AtomicAll(func(*DB) error { return nil }), ErrUnnamedKey)
		assert.ErrorIs(t, errOf(tx.Watch("a")), ErrInvalidArgument)
		return tx.Atomic([]string{"a"}, func(tx *DB) error { return must(tx.Select(3)).Set("a", "v") })
	}))
	assert.ErrorIs(t, kept.Set("a", "v"), ErrTxDone)
	assert.Equal(t, []DBStats{{Index: 3, Keys: 1}}, must(ks.Stats()).Databases)
	assert.ErrorIs(t, ks.Atomic(nil, nil), ErrInvalidArgument)
}

func TestWatchNotices(t *testing.T) {
	for name, c := range map[string]struct {
		then     func(ks *Keyspace, clock *testClock) error
		conflict bool
	}{
		"a read":                {func(ks *Keyspace, _ *testClock) error { return errOf(ks.Get("k")) }, false},
		"another key":           {func(ks *Keyspace, _ *testClock) error { return ks.Set("l", "v") }, false},
		"another database":      {func(ks *Keyspace, _ *testClock) error { return must(ks.Select(1)).Set("k", "v") }, false},
		"another's flush":       {func(ks *Keyspace, _ *testClock) error { return must(ks.Select(1)).FlushDB() }, false},
		"a refused write":       {func(ks *Keyspace, _ *testClock) error { return errOf(ks.SetNX("k", "w", 0)) }, false},
		"the same value":        {func(ks *Keyspace, _ *testClock) error { return ks.Set("k", "v") }, true},
		"a key come and gone":   {func(ks *Keyspace, _ *testClock) error { _ = ks.Set("absent", "v"); return errOf(ks.Del("absent")) }, true},
		"an expiry nobody read": {func(_ *Keyspace, clock *testClock) error { clock.advance(time.Hour); return nil }, true},
		"an eviction":           {func(ks *Keyspace, _ *testClock) error { return ks.SetMaxMemory(1, AllKeysRandom) }, true},
		"a flush":               {func(ks *Keyspace, _ *testClock) error { return ks.FlushAll() }, true},
		"a swap":                {func(ks *Keyspace, _ *testClock) error { return ks.SwapDB(1, 0) }, true},
		"a rename":              {func(ks *Keyspace, _ *testClock) error { return ks.Rename("k", "l") }, true},
	} {
		t.Run(name, func(t *testing.T) {
			var clock testClock
			ks := newTestKeyspace(t, WithClock(clock.now))
			require.NoError(t, ks.SetEx("k", "v", time.Minute))
			w := must(ks.Watch("k", "absent"))
			require.NoError(t, c.then(ks, &clock))
			ran := false
			err := w.Atomic(nil, func(*DB) error { ran = true; return nil })
			assert.Equal(t, c.conflict, errors.Is(err, ErrConflict))
			assert.Equal(t, !c.conflict, ran)
			assert.ErrorIs(t, w.Add(ks.DB, "k"), ErrTxDone)
			assert.Zero(t, observers(ks))
		})
	}
}

func TestWatchLosesNoUpdate(t *testing.T) {
	ks := newTestKeyspace(t)
	require.NoError(t, ks.Set("n", "0"))
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for done := 0; done < 500; {
				w := must(ks.Watch("n"))
				n := must(strconv.Atoi(must(ks.Get("n"))))
				if w.Atomic(nil, func(tx *DB) error { return tx.Set("n", strconv.Itoa(n+1)) }) == nil {
					done++
				}
			}
		})
	}
	wg.Wait()
	assert.Equal(t, "2000", must(ks.Get("n")))
}
