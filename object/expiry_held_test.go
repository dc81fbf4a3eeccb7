package object_test

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

func TestHeldExpiryKeepsKeysUntilAnotherKeyspaceLoadsThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		open := func(opts ...object.Option) *object.Keyspace {
			ks, err := object.NewKeyspace(opts...)
			require.NoError(t, err)
			t.Cleanup(func() { assert.NoError(t, ks.Close()) })
			return ks
		}
		held := open(object.WithExpiryHeld())
		for key, ttl := range map[string]time.Duration{"past": -time.Hour, "soon": time.Second, "later": time.Hour} {
			require.NoError(t, held.Set(key, "1"))
			_, err := held.Expire(key, ttl)
			require.NoError(t, err)
		}
		time.Sleep(2 * time.Minute) // long enough for the background work too
		for _, key := range []string{"past", "soon"} {
			n, err := held.Incr(key)
			require.NoError(t, err)
			assert.EqualValues(t, 2, n, key)
			text, err := held.Get(key)
			require.NoError(t, err)
			assert.Equal(t, "2", text)
		}
		assert.True(t, held.Now().Equal(time.Now()))

		var file bytes.Buffer
		require.NoError(t, held.SaveRDB(t.Context(), &file))
		for ks, keys := range map[*object.Keyspace]int{open(): 1, open(object.WithExpiryHeld()): 3} {
			report, err := ks.LoadRDB(t.Context(), bytes.NewReader(file.Bytes()), object.LoadOptions{})
			require.NoError(t, err)
			assert.Equal(t, []int{keys, 3 - keys}, []int{report.Keys, report.Expired})
		}
	})
}
