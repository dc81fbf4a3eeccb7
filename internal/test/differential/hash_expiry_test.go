package differential

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

// fillWithFieldDeadlines makes hashes of many sizes, where most fields expire.
func fillWithFieldDeadlines(client *redistest.Client) {
	const year2100 = 4_102_444_800_000
	g := &gen{Rand: rand.New(rand.NewPCG(1, 1))}
	for _, size := range []int{1, 2, 5, 40, 600} {
		var lines [][]string
		key := fmt.Sprint("hash:", size)
		for i := range size {
			lines = append(lines, []string{"HSET", key, strconv.Itoa(i), g.pick("a", "-7", "")})
			if i == 0 || g.chance(0.7) {
				lines = append(lines, []string{"HPEXPIREAT", key, fmt.Sprint(year2100 + g.Int64N(1<<g.IntN(45))), "FIELDS", "1", strconv.Itoa(i)})
			}
		}
		client.Pipeline(lines...)
	}
}

// fieldsAndDeadlines describes every field of every key.
func fieldsAndDeadlines(client *redistest.Client) (all []string) {
	for _, key := range sorted(client.Must("KEYS", "*"), 1).Strings() {
		fields := sorted(client.Must("HKEYS", key), 1).Strings()
		values := client.Must(append([]string{"HMGET", key}, fields...)...)
		deadlines := client.Must(append([]string{"HPEXPIRETIME", key, "FIELDS", strconv.Itoa(len(fields))}, fields...)...)
		for i, field := range fields {
			all = append(all, fmt.Sprint(key, " ", field, " ", values.Elems[i], " ", deadlines.Elems[i]))
		}
	}
	return all
}

func TestFieldDeadlinesComeFromEitherServerAndGoBackToRedis(t *testing.T) {
	for _, peer := range []redistest.Peer{redistest.Redis8, redistest.Valkey} {
		source := peer.Start(t)
		origin := source.Client(t)
		fillWithFieldDeadlines(origin)
		origin.Must("SAVE")
		file, err := os.ReadFile(filepath.Join(source.Dir, "dump.rdb"))
		require.NoError(t, err)
		want := fieldsAndDeadlines(origin)
		require.Len(t, want, 648)

		for _, limits := range []object.Limits{object.DefaultLimits(), object.Redis8Limits()} {
			s := server.StartTest(t, object.WithLimits(limits))
			marrow := redistest.Dial(t, s.Addr)
			_, err := s.Keyspace.LoadRDB(t.Context(), bytes.NewReader(file), object.LoadOptions{})
			require.NoError(t, err)
			assert.Equal(t, want, fieldsAndDeadlines(marrow), "loaded from %s", peer.Name)

			var saved bytes.Buffer
			dir := t.TempDir()
			require.NoError(t, s.Keyspace.SaveRDB(t.Context(), &saved))
			require.NoError(t, os.WriteFile(filepath.Join(dir, "dump.rdb"), saved.Bytes(), 0o600))
			redis := redistest.Redis8.StartIn(t, dir, "--sanitize-dump-payload", "yes").Client(t)
			assert.Equal(t, want, fieldsAndDeadlines(redis), "saved for Redis")

			pair{marrow, redis}.both("FLUSHALL")
			for _, key := range origin.Must("KEYS", "*").Strings() {
				marrow.Must("RESTORE", key, "0", origin.Must("DUMP", key).Text)
				redis.Must("RESTORE", key, "0", marrow.Must("DUMP", key).Text)
			}
			assert.Equal(t, want, fieldsAndDeadlines(redis), "restored from %s by way of Marrow", peer.Name)
		}
	}
}
