package object

import (
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// newTestKeyspace returns a keyspace that is verified and closed when the test ends.
func newTestKeyspace(t testing.TB, opts ...Option) *Keyspace {
	t.Helper()
	ks, err := NewKeyspace(opts...)
	require.NoError(t, err)
	t.Cleanup(func() {
		if !ks.store.closed.Load() {
			require.NoError(t, checkKeyspace(ks))
		}
		require.NoError(t, ks.Close())
	})
	return ks
}

// must returns the result of a call that has to succeed.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// errOf returns the error of a call with one result.
func errOf[T any](_ T, err error) error { return err }

// A testClock moves only when told to.
type testClock struct{ elapsed atomic.Int64 }

func (c *testClock) now() time.Time {
	return time.UnixMilli(1_800_000_000_000).Add(time.Duration(c.elapsed.Load()))
}

func (c *testClock) advance(d time.Duration) { c.elapsed.Add(int64(d)) }

// checkKeyspace verifies every table and value, and the count of memory.
func checkKeyspace(ks *Keyspace) error {
	return ks.read(everything, func(c *call) error {
		var sum usage
		for _, sh := range c.held {
			for _, t := range sh.tables {
				if t == nil {
					continue
				}
				if err := checkTable(c.store, t); err != nil {
					return err
				}
				sum = sum.plus(t.usage)
			}
		}
		if m := &c.store.memory; sum != (usage{m.total.Load(), m.volatile.Load()}) {
			return fmt.Errorf("the tables hold %v bytes, but the keyspace counts %d and %d", sum, m.total.Load(), m.volatile.Load())
		}
		return nil
	})
}

func checkTable(s *store, t *table) error {
	sum, volatile := usage{total: int64(t.overhead)}, 0
	for r := range t.records.Entries() {
		sum = sum.plus(r.usage(r.size()))
		if r.has(flagVolatile) {
			volatile++
			if *t.deadlines.at(r.heapSlot()) != (expiry{r.deadline(), r}) {
				return fmt.Errorf("%q is not in its heap slot", r.key())
			}
		}
		if r.isBoxed() {
			if err := r.box().Check(); err != nil {
				return fmt.Errorf("%q: %w", r.key(), err)
			}
			if vanishes(r.box()) || r.box().RefCount() < 1 {
				return fmt.Errorf("%q is empty, or has no reference", r.key())
			}
		}
	}
	for i := 1; i < t.deadlines.len; i++ {
		if t.deadlines.at(i).deadline < t.deadlines.at((i-1)/heapArity).deadline {
			return fmt.Errorf("heap slot %d is out of order", i)
		}
	}
	if sum != t.usage || volatile != t.deadlines.len {
		return fmt.Errorf("a table holds %v bytes and %d deadlines, but counts %v and %d", sum, volatile, t.usage, t.deadlines.len)
	}
	return t.records.Check(func(r *record) uint32 { return s.hash(r.key()) })
}

func TestStringsOfEveryShapeSurviveEveryMove(t *testing.T) {
	long := func(n int) string { return fmt.Sprintf("%0*d", n, 7) }
	ks := newTestKeyspace(t)
	for _, key := range []string{"", "k", long(16), long(17), long(maxInlineKey), long(maxInlineKey + 1), long(255), long(5000)} {
		for _, value := range []string{"", "0", "9999", "-5", "123456789012", "text", long(45), long(maxInlineText), long(maxInlineText + 1)} {
			require.NoError(t, ks.Set(key, value))
			encoding := must(ks.Encoding(key))
			require.True(t, must(ks.Expire(key, time.Hour)))
			require.NoError(t, ks.Rename(key, "other"))
			require.True(t, must(ks.Copy("other", key, 0, false)))
			require.True(t, must(ks.Persist(key)))
			require.Equal(t, encoding, must(ks.Encoding(key)))
			before := must(ks.Get(key))
			require.Equal(t, len(value)+1, must(ks.Append(key, "!")))
			must(ks.SetRange(key, 0, "?"))
			require.Equal(t, value, before)
			require.Equal(t, "?"+(value + "!")[1:], must(ks.Get(key)))
			require.Equal(t, value, must(ks.Get("other")))
			require.NoError(t, checkKeyspace(ks))
		}
	}
}
