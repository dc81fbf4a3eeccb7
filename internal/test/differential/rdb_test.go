package differential

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/test/testenv"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/object/server"
)

// travelDatabases is how many databases a travelling keyspace uses.
const travelDatabases = 3

// tomorrow stands still, so that whatever has not expired on Marrow will not on
// Redis either.
var tomorrow = time.Now().Add(24 * time.Hour)

// startTraveller serves an empty keyspace with limits that depend on the seed.
func startTraveller(t *testing.T, seed uint64) (*object.Keyspace, *redistest.Client) {
	limits := object.DefaultLimits()
	if seed%3 == 2 {
		limits = object.Redis30Limits()
	}
	s := server.StartTest(t, object.WithLimits(limits), object.WithClock(func() time.Time { return tomorrow }))
	client := redistest.Dial(t, s.Addr)
	if r := rand.New(rand.NewPCG(seed, 0)); seed%3 == 1 {
		for _, s := range settings {
			client.Must("CONFIG", "SET", s[0], s[1+r.IntN(len(s)-1)])
		}
	}
	return s.Keyspace, client
}

// fillAtRandom leaves what random writes do, and collections of every size.
func fillAtRandom(client *redistest.Client, seed uint64) {
	source := newSource(seed, dataGroups(), func(group string, info command.Info) bool {
		return info.Writes && group != "persist" && !strings.HasPrefix(info.Name, "FLUSH")
	})
	g := &gen{Rand: rand.New(rand.NewPCG(seed, 1))}
	for db := range travelDatabases {
		lines := [][]string{{"SELECT", strconv.Itoa(db)}}
		for range 400 {
			if c := source.Next(); c.conversation == nil {
				lines = append(lines, c.Lines()...)
			}
		}
		for _, size := range []int{1, g.between(2, 100), g.between(520, 700)} {
			lines = append(lines, g.collections(size)...)
		}
		for batch := range slices.Chunk(lines, 100) {
			client.Pipeline(batch...)
		}
	}
}

// collections returns the commands that make one of each type.
func (g *gen) collections(size int) (lines [][]string) {
	key := func(name string) string { return fmt.Sprint(name, ":", size) }
	add := func(args ...string) { lines = append(lines, args) }
	value := func() string { return (&gen{Rand: g.Rand}).value().args[0] }
	add("SET", key("string"), strings.Repeat(value(), size))
	add("SET", strings.Repeat("long", size), value())
	add("XGROUP", "CREATE", key("stream"), "workers", "0", "MKSTREAM")
	add("XGROUP", "CREATE", key("stream"), "idle", "$")
	add("XGROUP", "CREATE", key("bare"), "workers", "$", "MKSTREAM")
	for i := range size {
		n := strconv.Itoa(i * 1000)
		add("RPUSH", key("list"), value())
		add("RPUSH", key("numbers"), n)
		add("SADD", key("intset"), n)
		add("SADD", key("set"), value()+n)
		add("HSET", key("hash"), n, g.pick("a", "1", ""))
		add("ZADD", key("zset"), g.floatText(), "m"+n)
		add("PFADD", key("hll"), n)
		add("XADD", key("stream"), n+"-1", g.pick("a", "a", "b"), value())
		if i == 0 || g.chance(0.3) {
			add("XREADGROUP", "GROUP", "workers", g.pick("ann", "bob"), "COUNT", "2", "STREAMS", key("stream"), ">")
		}
		if i > 0 && g.chance(0.1) {
			add("XACK", key("stream"), "workers", strconv.Itoa(g.IntN(i)*1000)+"-1")
			add("XDEL", key("stream"), strconv.Itoa(g.IntN(i)*1000)+"-1")
		}
	}
	add("PEXPIRE", key(g.pick("string", "list", "set", "hash", "zset", "stream")), strconv.Itoa(g.between(1, 1e9)))
	return lines
}

// eachKey calls visit for each key of from, with both clients in its database.
func eachKey(from, to *redistest.Client, visit func(key string)) {
	for db := range 16 {
		pair{from, to}.both("SELECT", strconv.Itoa(db))
		for _, key := range from.Must("KEYS", "*").Strings() {
			visit(key)
		}
	}
}

// requireSameData compares all but encodings, which a load picks afresh. Between
// two of Marrow, a stream has no field that may differ.
func requireSameData(t *testing.T, marrow, other *redistest.Client, otherIsMarrow bool) {
	t.Helper()
	eachKey(other, marrow, func(key string) {
		require.EqualValues(t, 1, marrow.Must("EXISTS", key).Int, "%q has appeared", key)
	})
	eachKey(marrow, other, func(key string) {
		typeName := marrow.Must("TYPE", key).Text
		for _, p := range append(probesFor(typeName), probe{exact, []string{"PEXPIRETIME", ""}}) {
			switch {
			case p.args[0] == "OBJECT":
				continue
			case p.args[0] == "XINFO" && otherIsMarrow:
				p.compare = exact
			}
			p.args[slices.Index(p.args, "")] = key
			got, want := marrow.Must(p.args...), other.Must(p.args...)
			if typeName == "zset" { // a small sorted set has no -0
				dropSignOfZero(got, want)
			}
			require.NoError(t, p.compare(exchange{args: p.args, got: got, want: want, marrow: marrow.Do, redis: other.Do}), "%.100q\n%.500v\n%.500v", p.args, got, want)
		}
	})
}

func dropSignOfZero(replies ...resp.Value) {
	for _, reply := range replies {
		for i := 1; i < len(reply.Elems); i += 2 {
			if reply.Elems[i].Text == "-0" {
				reply.Elems[i].Text = "0"
			}
		}
	}
}

func travelSeeds() uint64 {
	if testing.Short() {
		return 3
	}
	return 6
}

func TestFilesGoToRedisAndBack(t *testing.T) {
	checker := testenv.Program(t, "redis-check-rdb")
	encodings := map[string]bool{}
	for seed := range travelSeeds() {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			ks, origin := startTraveller(t, seed)
			fillAtRandom(origin, seed)
			eachKey(origin, origin, func(key string) {
				encodings[origin.Must("TYPE", key).Text+" "+origin.Must("OBJECT", "ENCODING", key).Text] = true
			})

			var file bytes.Buffer
			require.NoError(t, ks.SaveRDB(t.Context(), &file))
			dir := t.TempDir()
			path := filepath.Join(dir, "dump.rdb")
			require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
			verdict, err := exec.Command(checker, path).CombinedOutput()
			require.NoError(t, err, "%s", verdict)
			assert.Contains(t, string(verdict), "Checksum OK")

			redis := redistest.StartIn(t, dir, "--sanitize-dump-payload", "yes").Client(t)
			requireSameData(t, origin, redis, false)

			redis.Must("SAVE")
			saved, err := os.ReadFile(path)
			require.NoError(t, err)
			for _, file := range [][]byte{saved, file.Bytes()} {
				ks, back := startTraveller(t, seed+1)
				report, err := ks.LoadRDB(t.Context(), bytes.NewReader(file), object.LoadOptions{})
				require.NoError(t, err)
				assert.EqualValues(t, len(file), report.Bytes)
				requireSameData(t, origin, back, true)
			}
		})
	}
	for _, e := range []string{
		"string int", "string embstr", "string raw", "list quicklist", "list ziplist", "list linkedlist", "set intset",
		"set hashtable", "hash ziplist", "hash hashtable", "zset ziplist", "zset skiplist", "stream stream",
	} {
		assert.True(t, encodings[e], "no key was a %s", e)
	}
}

func TestPayloadsGoToRedisAndBack(t *testing.T) {
	redis := redistest.Start(t, "--sanitize-dump-payload", "yes").Client(t)
	for seed := range travelSeeds() / 2 {
		_, origin := startTraveller(t, seed)
		_, back := startTraveller(t, seed+2)
		fillAtRandom(origin, seed+100)
		redis.Must("FLUSHALL")
		carry(origin, redis)
		requireSameData(t, origin, redis, false)
		carry(redis, back)
		requireSameData(t, origin, back, true)
	}
}
