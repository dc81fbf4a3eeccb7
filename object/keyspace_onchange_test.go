package object_test

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

// A changeLog is a keyspace and the changes that it has reported.
type changeLog struct {
	*object.Keyspace
	stop func()

	mu      sync.Mutex
	changes []string
}

func newChangeLog(t *testing.T, options ...object.Option) *changeLog {
	l := &changeLog{Keyspace: emptyKeyspace(t, options...)}
	var err error
	l.stop, err = l.OnChange(func(c object.Change) {
		l.mu.Lock()
		defer l.mu.Unlock()
		if c.AllKeys {
			l.changes = append(l.changes, "*")
		} else {
			l.changes = append(l.changes, fmt.Sprint(c.DB, ":", c.Key))
		}
	})
	require.NoError(t, err)
	return l
}

// take returns the changes since it was last called, sorted and each once.
func (l *changeLog) take() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	changes := slices.Compact(slices.Sorted(slices.Values(l.changes)))
	l.changes = nil
	return changes
}

func TestOnChangeReportsWritesAndNothingElse(t *testing.T) {
	l := newChangeLog(t)
	second := func(_ any, err error) error { return err }
	reports := func(want string, err error) {
		t.Helper()
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(l.take(), " "))
	}
	reports("*", l.FlushAll())
	reports("0:a", l.Set("a", "1"))
	reports("", second(l.Get("a")))
	reports("", second(l.SetNX("a", "2", 0)))
	reports("0:a 0:b", l.Rename("a", "b"))
	reports("0:b", second(l.Expire("b", time.Hour)))
	reports("0:b 3:b", second(l.Move("b", 3)))
	reports("0:s", second(l.SAdd("s", "x")))
	reports("", second(l.SAdd("s", "x")))
	reports("0:s", second(l.SRem("s", "x")))
	reports("*", l.SwapDB(0, 3))

	var file bytes.Buffer
	reports("", l.SaveRDB(t.Context(), &file))
	reports("*", l.FlushDB())
	require.NoError(t, second(l.LoadRDB(t.Context(), &file, object.LoadOptions{})))
	assert.Contains(t, [][]string{{"*"}, {"0:b"}}, l.take(), "a load may report its keys, or all")

	l.stop()
	l.stop()
	reports("", l.Set("a", "1"))
	assert.ErrorIs(t, second(l.OnChange(nil)), object.ErrInvalidArgument)
}

func TestOnChangeReportsAKeyThatExpiresUnread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newChangeLog(t)
		require.NoError(t, l.SetEx("k", "v", time.Second))
		l.take()
		time.Sleep(2 * time.Second)
		assert.Equal(t, []string{"0:k"}, l.take())
	})
}

func TestOnChangeReportsEveryEviction(t *testing.T) {
	l := newChangeLog(t)
	for i := range 500 {
		require.NoError(t, l.Set(strconv.Itoa(i), strings.Repeat("x", 1000)))
	}
	l.take()
	require.NoError(t, l.SetMaxMemory(300<<10, object.AllKeysRandom))
	var gone []string
	for i := range 500 {
		if _, err := l.Get(strconv.Itoa(i)); err != nil {
			gone = append(gone, "0:"+strconv.Itoa(i))
		}
	}
	require.NotEmpty(t, gone)
	assert.Subset(t, l.take(), gone)
}

func TestMemoryFullAgreesWithASmallWrite(t *testing.T) {
	for _, policy := range []object.Policy{object.NoEviction, object.VolatileLRU, object.AllKeysLRU} {
		l := newChangeLog(t)
		require.NoError(t, l.Set("big", strings.Repeat("x", 1<<20)))
		assert.False(t, l.MemoryFull(), "with no cap")
		require.NoError(t, l.SetMaxMemory(512<<10, policy))
		assert.Equal(t, policy != object.AllKeysLRU, l.MemoryFull(), policy)
		assert.Equal(t, policy != object.AllKeysLRU, l.Set("k", "v") != nil, policy)
	}
}
