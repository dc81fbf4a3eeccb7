package object

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/engine"
)

// snapshotStrings takes a snapshot of a keyspace of strings, and calls meanwhile
// before it notes each key.
func snapshotStrings(ks *Keyspace, meanwhile func() error) (map[dbKey]string, error) {
	seen := map[dbKey]string{}
	visit := func(db int, r engine.Record) error {
		key := dbKey{db, strings.Clone(r.Key())}
		if _, twice := seen[key]; twice {
			return fmt.Errorf("%v came twice", key)
		}
		err := meanwhile()
		seen[key] = fmt.Sprint(textIn(r), " until ", r.Deadline())
		return err
	}
	return seen, ks.store.engine.Snapshot(context.Background(), func(*engine.Call) error { return nil }, func(walk engine.Walk) error { return walk(visit) })
}

func TestASnapshotShowsOneInstant(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ks := newTestKeyspace(t, WithShards(4), WithClock(new(testClock).now))
	key := func() string { return strconv.Itoa(random.IntN(3000)) }
	write := func() error {
		// Whether a write succeeds does not matter here.
		switch db, n := must(ks.Select(random.IntN(2))), random.IntN(9000); {
		case n == 0:
			_ = db.FlushDB()
		case n < 10:
			_ = db.SwapDB(0, 1)
		case n < 2000:
			_ = db.Set(key(), key())
		case n < 3000:
			_, _ = db.Incr(key())
		case n < 5000:
			_, _ = db.Append(key(), "x")
		case n < 6000:
			_, _ = db.Expire(key(), time.Duration(n)*time.Second)
		case n < 7000:
			_, _ = db.Copy(key(), key(), 1, true)
		case n < 8000:
			_ = db.Rename(key(), key())
		default:
			_, _ = db.Del(key())
		}
		return nil
	}
	for round := range 10 {
		for range 3000 {
			require.NoError(t, write())
		}
		if round%3 == 0 {
			_, err := snapshotStrings(ks, func() error { return io.EOF })
			require.ErrorIs(t, err, io.EOF)
		}
		want := must(snapshotStrings(ks, func() error { return nil }))
		require.Len(t, want, must(ks.Stats()).Keys)
		require.Equal(t, want, must(snapshotStrings(ks, write)))
		require.NoError(t, checkKeyspace(ks))
	}
}
