package object

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

// The differential test's elements are short, so its lists never fill a node by
// size. These do, and must be cut into the same nodes as Redis's, since that is
// what decides when a list becomes a listpack again.
func TestListsConvertAsInRedis8(t *testing.T) {
	redis := redistest.Redis8.Start(t).Client(t)
	random := rand.New(rand.NewPCG(1, 2))
	for _, fill := range []int{-1, -2, 0, 2, 5} {
		redis.Must("FLUSHALL")
		redis.Must("CONFIG", "SET", "list-max-listpack-size", strconv.Itoa(fill))
		ks, seen := newTestKeyspace(t, WithLimits(listpackLimits(fill, 0))), map[Encoding]bool{}
		for step := range 700 {
			command := changeListAtRandom(ks, random)
			redis.Must(command...)
			if must(ks.Exists("l")) == 0 {
				continue
			}
			dump := redis.Must("DUMP", "l").Text
			if step%25 == 0 {
				redis.Must("RESTORE", "l", "0", dump, "REPLACE")
				require.NoError(t, ks.RestoreArgs("l", dump, RestoreArgs{Replace: true}))
			}
			in, where := must(ks.Inspect("l", InspectArgs{})), fmt.Sprintf("fill %d, step %d: %.12q", fill, step, command)
			require.Equal(t, redis.Must("OBJECT", "ENCODING", "l").Text, in.Encoding.String(), where)
			if seen[in.Encoding] = true; in.Quicklist != nil {
				require.Equal(t, int(dump[1]), in.Quicklist.NodeCount, where) // a dump begins with its type and that count
			}
		}
		assert.Len(t, seen, 2, "fill %d", fill)
	}
}

// changeListAtRandom makes one write to the list "l", and returns it as a command.
func changeListAtRandom(ks *Keyspace, random *rand.Rand) []string {
	value := func() string {
		return strings.Repeat(strconv.Itoa(1+random.IntN(9)), []int{1, 70, 500, 1015, 1350, 2040, 4085, 4097, 9000}[random.IntN(1+random.IntN(9))])
	}
	n, v := must(ks.LLen("l")), value()
	i := random.IntN(max(n, 1))
	pivot, _ := ks.LIndex("l", i)
	switch op := random.IntN(9); {
	case n == 0 || op == 0:
		w := value()
		must(ks.RPush("l", v, w))
		return []string{"RPUSH", "l", v, w}
	case n > 20:
		_ = ks.LTrim("l", i, i+3)
		return []string{"LTRIM", "l", strconv.Itoa(i), strconv.Itoa(i + 3)}
	case op == 1:
		must(ks.LPush("l", v))
		return []string{"LPUSH", "l", v}
	case op <= 3:
		must(ks.LInsert("l", ListSide(op-2), pivot, v))
		return []string{"LINSERT", "l", []string{"BEFORE", "AFTER"}[op-2], pivot, v}
	case op == 4:
		_ = ks.LSet("l", i, v)
		return []string{"LSET", "l", strconv.Itoa(i), v}
	case op == 5:
		must(ks.LMove("l", "l", ListLeft, ListRight))
		return []string{"LMOVE", "l", "l", "LEFT", "RIGHT"}
	case op == 6:
		must(ks.LRem("l", -1, pivot))
		return []string{"LREM", "l", "-1", pivot}
	}
	must(ks.RPopCount("l", 2))
	return []string{"RPOP", "l", "2"}
}

func TestListpacksAreSavedForEveryServer(t *testing.T) {
	limits := Redis8Limits()
	limits.HashMaxZiplistValue, limits.ZSetMaxZiplistValue = 1<<20, 1<<20
	ks, disputed := newTestKeyspace(t, WithLimits(limits)), strings.Repeat("x", 16_378)
	for _, peer := range []redistest.Peer{redistest.Redis7, redistest.Redis8} {
		redis := peer.Start(t).Client(t)
		for _, text := range []string{"short", disputed} {
			must(ks.Del("l", "h", "z", "s"))
			must(ks.RPush("l", text, "last"))
			must(ks.HSet("h", text, "v", "last", "w"))
			must(ks.ZAdd("z", Z{0.1, text}, Z{2, "last"}))
			must(ks.SAdd("s", text, "last"))
			for _, key := range []string{"l", "h", "z", "s"} {
				redis.Must("RESTORE", key, "0", must(ks.Dump(key)), "REPLACE")
			}
			assert.Equal(t, "last", redis.Must("LINDEX", "l", "1").Text)
			assert.Equal(t, "w", redis.Must("HGET", "h", "last").Text)
			assert.Equal(t, "2", redis.Must("ZSCORE", "z", "last").Text)
			assert.EqualValues(t, 1, redis.Must("SISMEMBER", "s", text).Int)
		}
	}
}

// Redis 8 goes by a command's arguments, before it knows what they will change.
func TestConversionsMadeUpFront(t *testing.T) {
	limits := listpackLimits(2, 0)
	limits.SetMaxListpackEntries, limits.SetMaxListpackValue = 2, 64
	limits.SetMaxIntsetEntries, limits.HashMaxZiplistEntries, limits.ZSetMaxZiplistEntries = 2, 2, 2
	twoElements := func(ks *Keyspace) { must(ks.RPush("k", "a", "b")) }
	for name, c := range map[string]struct {
		fill, write func(ks *Keyspace)
		want        Encoding
	}{
		"HSET":    {func(ks *Keyspace) { must(ks.HSet("k", "a", "1")) }, func(ks *Keyspace) { must(ks.HSet("k", "a", "1", "a", "1", "a", "1")) }, EncodingHashtable},
		"SADD":    {func(ks *Keyspace) { must(ks.SAdd("k", "a")) }, func(ks *Keyspace) { must(ks.SAdd("k", "a", "a", "a")) }, EncodingHashtable},
		"ZADD":    {func(ks *Keyspace) { must(ks.ZAdd("k", Z{})) }, func(ks *Keyspace) { must(ks.ZAdd("k", Z{}, Z{}, Z{})) }, EncodingSkiplist},
		"LINSERT": {twoElements, func(ks *Keyspace) { assert.Equal(t, -1, must(ks.LInsert("k", ListAfter, "absent", "c"))) }, EncodingQuicklist},
		"LSET":    {twoElements, func(ks *Keyspace) { assert.ErrorIs(t, ks.LSet("k", 9, "c"), ErrOutOfRange) }, EncodingQuicklist},
	} {
		for _, shared := range []bool{false, true} {
			ks := newTestKeyspace(t, WithLimits(limits))
			if c.fill(ks); shared {
				must(ks.Copy("k", "copy", 0, false))
			}
			c.write(ks)
			assert.Equal(t, c.want, must(ks.Inspect("k", InspectArgs{})).Encoding, name)
			if shared {
				assert.Equal(t, EncodingListpack, must(ks.Inspect("copy", InspectArgs{})).Encoding, name)
			}
			assert.NoError(t, checkKeyspace(ks), name)
		}
	}
}
