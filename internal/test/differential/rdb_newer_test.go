package differential

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/object/server"
)

// A journey takes a random keyspace from one of today's servers to Marrow, and back.
type journey struct {
	peer           redistest.Peer
	limits         object.Limits
	fieldDeadlines bool
}

func TestKeyspacesComeFromTodaysServersAndGoBack(t *testing.T) {
	for seed, j := range []journey{
		{redistest.Redis8, object.Redis8Limits(), true},
		{redistest.Valkey, object.Redis8Limits(), false},
		{redistest.Redis8, object.DefaultLimits(), false},
		{redistest.Valkey, object.DefaultLimits(), true},
	}[:travelSeeds()*2/3] {
		t.Run(fmt.Sprint(j.peer.Name, ", seed ", seed), func(t *testing.T) { j.travel(t, uint64(seed)) })
	}
}

func (j journey) travel(t *testing.T, seed uint64) {
	home := j.peer.Start(t)
	origin := home.Client(t)
	fillAtRandom(origin, seed)
	j.prepare(origin)
	origin.Must("SAVE")
	file, err := os.ReadFile(filepath.Join(home.Dir, "dump.rdb"))
	require.NoError(t, err)

	// The data must come in as a file and as payloads alike.
	start := func() (*object.Keyspace, *redistest.Client) {
		s := server.StartTestWith(t, server.Options{Dialect: command.DialectRedis8}, object.WithLimits(j.limits))
		return s.Keyspace, redistest.Dial(t, s.Addr)
	}
	ks, loaded := start()
	report, err := ks.LoadRDB(t.Context(), bytes.NewReader(file), object.LoadOptions{})
	require.NoError(t, err)
	assert.Equal(t, j.peer == redistest.Valkey, report.Valkey)
	assert.Greater(t, report.Keys, 50)
	_, restored := start()
	carry(origin, restored)
	requireUnchanged(t, origin, loaded, true)
	requireUnchanged(t, origin, restored, true)

	destination := j.peer
	if j.fieldDeadlines {
		destination = redistest.Redis8 // Valkey reads no file of version 12
	}
	var saved bytes.Buffer
	require.NoError(t, ks.SaveRDB(t.Context(), &saved))
	assert.Equal(t, map[bool]string{false: "REDIS0010", true: "REDIS0012"}[j.fieldDeadlines], saved.String()[:9])
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "dump.rdb"), saved.Bytes(), 0o600))
	back := destination.StartIn(t, dir, "--sanitize-dump-payload", "yes").Client(t)
	requireUnchanged(t, origin, back, j.fieldDeadlines)
	back.Must("FLUSHALL")
	carry(restored, back)
	requireUnchanged(t, origin, back, false)
}

// prepare takes the clock out of play, and adds what the journey is to carry.
func (j journey) prepare(origin *redistest.Client) {
	later := time.Now().Add(24 * time.Hour).UnixMilli()
	eachKey(origin, origin, func(key string) {
		if origin.Must("PEXPIRETIME", key).Int < later {
			origin.Must("PERSIST", key)
		}
		if !j.fieldDeadlines || origin.Must("TYPE", key).Text != "hash" {
			return
		}
		for i, field := range origin.Must("HKEYS", key).Strings() {
			if i%3 == 0 {
				origin.Must("HPEXPIREAT", key, strconv.FormatInt(later+int64(i*i), 10), "FIELDS", "1", field)
			}
		}
	})
	// The servers disagree about the listpack entry of a text of this length. Only a
	// stream has no other form, and is written for the generation of the limits.
	disputed := strings.Repeat("x", 16_378)
	origin.Must("RPUSH", "disputed:list", "before", disputed, "after")
	if j.limits.Listpacks {
		origin.Must("XADD", "disputed:stream", "1-1", "a", disputed, disputed, "b")
		origin.Must("XADD", "disputed:stream", "2-1", "a", "after")
	}
}

// carry copies every key as a payload.
func carry(from, to *redistest.Client) {
	eachKey(from, to, func(key string) {
		deadline := strconv.FormatInt(max(from.Must("PEXPIRETIME", key).Int, 0), 10)
		to.Must("RESTORE", key, deadline, from.Must("DUMP", key).Text, "ABSTTL")
	})
}

// requireUnchanged compares all that two servers hold. A consumer's active time has
// no place in version 10, so it is compared only where the data has been in no such file.
func requireUnchanged(t *testing.T, origin, other *redistest.Client, activeTimes bool) {
	t.Helper()
	eachKey(other, origin, func(key string) {
		require.EqualValues(t, 1, origin.Must("EXISTS", key).Int, "%q has appeared", key)
	})
	eachKey(origin, other, func(key string) {
		want, got := describeKey(origin, key, activeTimes), describeKey(other, key, activeTimes)
		require.True(t, slices.Equal(want, got), "key %.100q\nwant %.2000q\n got %.2000q", key, want, got)
	})
}

// describeKey describes a key in a way that does not depend on the server or the encoding.
func describeKey(c *redistest.Client, key string, activeTimes bool) []string {
	typeName := c.Must("TYPE", key).Text
	var parts []string
	switch typeName {
	case "string":
		parts = []string{c.Must("GET", key).Text}
	case "list":
		parts = c.Must("LRANGE", key, "0", "-1").Strings()
	case "set":
		parts = slices.Sorted(slices.Values(c.Must("SMEMBERS", key).Strings()))
	case "zset":
		for pair := range slices.Chunk(c.Must("ZRANGE", key, "0", "-1", "WITHSCORES").Strings(), 2) {
			score, _ := strconv.ParseFloat(pair[1], 64)
			parts = append(parts, fmt.Sprint(pair[0], " ", score+0)) // a small sorted set has no -0
		}
	case "hash":
		fields := slices.Sorted(slices.Values(c.Must("HKEYS", key).Strings()))
		deadlines := c.Must(append([]string{"HPEXPIRETIME", key, "FIELDS", strconv.Itoa(len(fields))}, fields...)...)
		parts = slices.Concat(fields, c.Must(append([]string{"HMGET", key}, fields...)...).Strings(), []string{deadlines.String()})
	case "stream":
		parts = streamFacts(c.Must("XINFO", "STREAM", key, "FULL", "COUNT", "0"), activeTimes)
	}
	return append(parts, typeName, c.Must("PEXPIRETIME", key).String())
}

// streamFacts flattens a reply of XINFO to what a file holds, and every server shows.
func streamFacts(info resp.Value, activeTimes bool) (facts []string) {
	for pair := range slices.Chunk(info.Elems, 2) {
		switch name := pair[0].Text; name {
		case "groups", "consumers":
			for _, part := range pair[1].Elems {
				facts = append(facts, streamFacts(part, activeTimes)...)
			}
		case "active-time":
			if activeTimes {
				facts = append(facts, name, pair[1].String())
			}
		case "length", "last-generated-id", "max-deleted-entry-id", "entries-added", "entries",
			"name", "last-delivered-id", "entries-read", "pel-count", "pending", "seen-time":
			facts = append(facts, name, pair[1].String())
		}
	}
	return facts
}
