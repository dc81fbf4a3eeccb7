package shell

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/object"
)

var wide = draw.Medium{Width: 200}

func TestFramesTellWhatHappened(t *testing.T) {
	const table = "LIMITS set-max-intset-entries 0; "
	const board = "LIMITS zset-max-ziplist-entries 0; ZADD z 10 a 20 b 20 c 40 SCORE; "
	for commands, wants := range map[string][]string{
		"RPUSH l" + strings.Repeat(xs(250), 2) + " a b; LPUSH l" + xs(251): {
			"Entry 1's prevlen must say 254", "253 → 257 bytes <==", "Entry 2's prevlen must say 257", "3 → 7 bytes", "The next prevlen has room for 7",
		},
		"SADD s 1 2; SADD s -70000":            {"2 is widened, from offset 10 to offset 16", "[01 00]  [·· ·· ·· ·· ·· ··]  [02 00 00 00]", "1 is widened, from offset 8 to offset 12", "left at the front"},
		"SADD s 10 20 30; EXPLAIN s SEARCH 25": {"holds 20. 25 is greater", "holds 30. 25 is less", "Its place would be index 2"},
		"SADD s 1; EXPLAIN s SEARCH one":       {`"one" is not an integer`},
		"SET k ab; APPEND k c":                 {"has only 0 free", "twice that: 6", "2 bytes in use, 4 free", "3 bytes in use, 3 free"},
		"SADD s 1; SADD s x":                   {"The intset must become a hashtable", "before · intset", "after · dict"},
		"LIMITS list-max-ziplist-size 3; RPUSH l a b c; LINSERT l BEFORE b X": {"inside node 0, which is full", "nodes of 1 entry and 2 entries", "That leaves 2 nodes"},
		table + "SADD s a; EXPLAIN s SEARCH a":                                {"The hash of", "sizemask is 3", "found"},
		table + "SADD s a b c d; SADD s f":                                    {"is absent", "ht[1] gets 8 buckets", "new entries go only to ht[1]"},
		"DICT ADD a b c d; DICT PAUSE; DICT ADD f":                            {"waits until the load is over 5"},
		board + "EXPLAIN z SEARCH c":                                          {`with the same score, and "b" is less than "c"`, "its rank, 2"},
		board + "EXPLAIN z SEARCH SCORE 20":                                   {`20 "b", is the first with that score`},
		board + "EXPLAIN z SEARCH SCORE 99":                                   {"leads to nil", "One would go in at rank 4"},
		board + "EXPLAIN z SEARCH SCORE":                                      {`gives the score of "SCORE": 40`},
		board + "EXPLAIN z SEARCH absent":                                     {"Without a score there is nothing to search"},
		board + "ZADD z 15 n":                                                 {"search for its place", "Toss 1", "On L0 it is linked in", "Its rank is 1"},
	} {
		film := last(t, newSession(t), commands+"; FRAMES").View.Film(wide)
		for _, want := range wants {
			_, rest, found := strings.Cut(film, want)
			require.True(t, found, "%.50s: no %q in\n%s", commands, want, film)
			film = rest
		}
	}
}

// drawing returns a picture's first panel as text, without its marks.
func drawing(p draw.Picture) string {
	p.Panels = p.Panels[:1]
	return strings.Join(strings.Fields(strings.NewReplacer("*", "", "<==", "").Replace(p.Text(wide))), " ")
}

// The frames of an insert are worked out backwards from what it left.
func TestASkiplistsInsertBeginsWithTheListAsItWas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := newSession(t)
	last(t, s, "LIMITS zset-max-ziplist-entries 0")
	for range 20 {
		was := drawing(last(t, s, "DEL z; ZADD z 5 first").View.Picture(lang.English))
		for i := range 9 {
			view := last(t, s, fmt.Sprintf("ZADD z %d m%d", random.IntN(10), i)).View
			pictures := view.Pictures(lang.English)
			require.Equal(t, was, drawing(pictures[0]))
			was = drawing(view.Picture(lang.English))
			require.Equal(t, was, drawing(pictures[len(pictures)-1]))
		}
	}
}

func TestARehashsLastFrameIsTheRealDict(t *testing.T) {
	s := newSession(t)
	last(t, s, "LIMITS set-max-intset-entries 0")
	for round := range 20 {
		view := last(t, s, fmt.Sprint("DEL s; SADD s a b c d; SADD s", numbered(fmt.Sprintf(" %d-%%d", round), 5))).View
		for view.Rehashing() {
			view = last(t, s, "REHASH s").View
			pictures := view.Pictures(lang.English)
			require.Equal(t, drawing(view.Picture(lang.English)), drawing(pictures[len(pictures)-1]))
		}
	}
}

// Whatever the sizes, each frame can be drawn, and a search ends as the command does.
func TestFramesOfRandomCommands(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, limits := range []string{"DEFAULT", "REDIS30", "REDIS8"} {
		s := newSession(t)
		last(t, s, "LIMITS "+limits+"; LIMITS zset-max-ziplist-entries 4; LIMITS hash-max-ziplist-entries 4; SADD s 0")
		for i := range 600 {
			n, m := random.IntN(100), random.IntN(100)
			forms := []string{
				"ZADD z %d m%d", "ZRANK z m%[2]d", "ZREVRANGE z %d %d", "ZREM z m%[2]d", "HSET h f%d %d", "HSET h f%d %d", "HGET h f%[2]d", "HDEL h f%[2]d",
				"SADD s %d%d", "SADD s -%d000%d", "SISMEMBER s %[2]d", "LPUSH l" + xs(248+n%5) + " %d %d", "LINSERT l AFTER %d %d",
			}
			line := fmt.Sprintf(forms[i%len(forms)], n, m)
			r := last(t, s, line)
			require.False(t, r.Failed, line)
			if r.View == nil || r.View.Frames == nil {
				continue
			}
			pictures := r.View.Pictures(lang.Language(i % 2))
			require.NotContains(t, pictures[random.IntN(len(pictures))].SVG(draw.Medium{Width: 340 + i}), "%!", line)
			if strings.HasPrefix(line, "HGET") || strings.HasPrefix(line, "ZRANK") {
				require.Equal(t, r.Text != "(nil)", strings.Contains(pictures[len(pictures)-1].Caption.String(), "found"), line)
			}
		}
	}
}

func TestEveryEntryCanBeSeen(t *testing.T) {
	for commands, want := range map[string]string{
		"RPUSH l" + numbered(" e%d", 100) + "; EXPLAIN l COUNT 100":                              `"e99"`,
		"RPUSH l" + numbered(" e%d", 1000) + "; EXPLAIN l NODE 0 FROM 990":                       `"e999"`,
		"LIMITS redis8; RPUSH l" + numbered(" e%d", 3000) + "; EXPLAIN l NODE 1 FROM 1000":       "entry 1000 @",
		"LIMITS stream-node-max-entries 1; XADD x 1-1 f old; XADD x 2-1 f new; EXPLAIN x NODE 0": `"old"`,
		"DICT PAUSE; DICT ADD" + numbered(" k%d", 24):                                            `"k0"`,
		"PFADD h" + numbered(" e%d", 50) + "; EXPLAIN h COUNT 50":                                "16334 more registers",
	} {
		assert.Contains(t, last(t, newSession(t), commands).View.Report(wide), want)
	}
}

func TestAKeyAsRedisHasIt(t *testing.T) {
	for commands, want := range map[string]string{
		"SET k" + xs(44):                       "one allocation: 64 bytes",
		"LIMITS redis30; SET k" + xs(39):       "one allocation: 64 bytes",
		"SET k" + xs(45):                       "allocation 2: 49 bytes",
		"SET k" + xs(300):                      "sdshdr16 {len 300, alloc 300",
		"SET j 7; SET i 8; SET k 7":            `dictEntry {key "k", val -> redisObject}` + "\n" + `  dictEntry {key "j", val -> redisObject}` + "\n  redisObject",
		"LIMITS redis8; HSET k f v; ADVANCE 5": "encoding listpack, lru 5501184, idle 5s, refcount 1, ptr -> listpack",
	} {
		view := last(t, newSession(t), commands+"; EXPLAIN k AS OBJECT").View
		assert.Equal(t, explain.RedisObject, view.Aspect)
		assert.Contains(t, view.Report(wide), want)
	}
}

// The frames hash a member themselves, since an absent one is in no layout.
func TestTheSessionsHasherIsTheKeyspaces(t *testing.T) {
	s, err := New(Options{})
	require.NoError(t, err)
	defer s.Close()
	last(t, s, "SADD k member")
	in, err := s.DB().Inspect("k", object.InspectArgs{})
	require.NoError(t, err)
	hash := s.hasher.Sum("member")
	assert.Equal(t, hash, in.Dict.Tables[0].Buckets[hash%4].Entries[0].Hash)
}
