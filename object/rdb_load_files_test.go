package object

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

// A listedKey is a key as the JSON beside a public RDB file describes it.
type listedKey struct {
	DB         int
	Key, Type  string
	Expiration time.Time

	Value   string
	Values  []string
	Members []string
	Hash    map[string]string
	Expire  map[string]int64
	LastID  string
	Entries []struct {
		Z
		Msgs []struct {
			ID     string
			Fields map[string]string
		}
	}
}

func (want listedKey) assertIn(t *testing.T, ks *Keyspace) {
	db := must(ks.Select(want.DB))
	deadline, expires, err := db.ExpireTime(want.Key)
	require.NoError(t, err, want.Key)
	assert.True(t, expires && deadline.Equal(want.Expiration) || !expires && want.Expiration.IsZero(), "deadline %v", deadline)

	v := must(db.Value(want.Key))
	require.Equal(t, want.Type, v.Type().String())
	switch v := v.(type) {
	case *String:
		assert.Equal(t, want.Value, v.String())
	case *List:
		assert.Equal(t, want.Values, slices.Collect(v.All()))
	case *Set:
		assert.ElementsMatch(t, want.Members, slices.Collect(v.All()))
	case *Hash:
		assert.Equal(t, want.Hash, maps.Collect(v.All()))
		for field, deadline := range want.Expire {
			assert.Equal(t, deadline, v.deadline(field), field)
		}
	case *ZSet:
		var members []Z
		for _, e := range want.Entries {
			members = append(members, e.Z)
		}
		assert.Equal(t, members, slices.Collect(v.All()))
	case *Stream:
		got := slices.Collect(v.All())
		require.Len(t, want.Entries, 1, "nodes")
		require.Len(t, got, len(want.Entries[0].Msgs))
		for i, m := range want.Entries[0].Msgs {
			assert.Equal(t, m.ID, got[i].ID.String())
			fields := map[string]string{}
			for pair := range slices.Chunk(got[i].Fields, 2) {
				fields[pair[0]] = pair[1]
			}
			assert.Equal(t, m.Fields, fields)
		}
		assert.Equal(t, want.LastID, v.LastID().String())
	}
}

func TestPublicFilesLoad(t *testing.T) {
	paths := must(filepath.Glob(filepath.Join(testenv.Shared(t, "rdb"), "*.rdb")))
	require.NotEmpty(t, paths)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".rdb")
		t.Run(name, func(t *testing.T) {
			ks := newTestKeyspace(t, WithClock(func() time.Time { return time.Unix(1_600_000_000, 0) }))
			file := must(os.ReadFile(path))
			report, err := ks.LoadRDB(t.Context(), bytes.NewReader(file), LoadOptions{})
			require.NoError(t, err)

			var listed []listedKey
			require.NoError(t, json.Unmarshal(must(os.ReadFile(strings.TrimSuffix(path, "rdb")+"json")), &listed))
			listed = slices.DeleteFunc(listed, func(k listedKey) bool { return k.Type == "aux" || k.Type == "functions" })
			for _, want := range listed {
				want.assertIn(t, ks)
			}
			assert.Len(t, listed, report.Keys)
			assert.Len(t, listed, must(ks.Stats()).Keys)

			switch name {
			case "function":
				assert.Equal(t, LoadReport{Version: 11, RedisVersion: "7.2.5", Bytes: int64(len(file)), Libraries: 1}, report)
			case "keys_with_expiry":
				later := newTestKeyspace(t, WithClock(new(testClock).now))
				report = must(later.LoadRDB(t.Context(), bytes.NewReader(file), LoadOptions{}))
				assert.Equal(t, []int{0, 1, 0}, []int{report.Keys, report.Expired, must(later.DBSize())})
			}
		})
	}
}
