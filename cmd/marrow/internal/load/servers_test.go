package load

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/server"
)

// Most of these are logged as other commands than were sent. A server that lacks one
// refuses it, and logs nothing.
const writes = `SET k v EX 1000; SETEX k2 1000 v; GETEX k PERSIST; SET k z IFEQ v; SET k3 v; DELEX k3 IFEQ v; SET k4 v; DELIFEQ k4 v;
	MSETEX 1 m v EX 1000; INCRBYFLOAT f 1.5; INCREX n BYINT 2 EX 1000; EXPIRE f 1000 NX; SET brief 1 PX 1;
	HSET h a 1 b 2 c 3 d 4; HEXPIRE h 1000 NX FIELDS 3 a b none; HINCRBYFLOAT h a 1.5; HPERSIST h FIELDS 1 b; HGETEX h EX 1000 FIELDS 1 c;
	HSETEX h FNX EX 1000 FIELDS 1 q 1; HSETEX h KEEPTTL FIELDS 1 q 2; HGETDEL h FIELDS 1 b; HPEXPIRE h 1 FIELDS 1 d;
	SADD t a b c d e; SPOP t; SPOP t 2; RPUSH l 3 1 2 4 5; BLPOP l 0; BLMOVE l l2 LEFT LEFT 0; LMPOP 1 l LEFT; SORT l STORE sorted;
	ZADD z 1 a 2 b 3 c; BZPOPMIN z 0; ZMPOP 1 z MIN; PFADD p a; PFCOUNT p; GEOADD g 1 1 a; GEORADIUS g 1 1 1 km STORE near;
	XADD s * f v; XADD s MAXLEN ~ 1 * f w; XADD s * f x; XGROUP CREATE s g 0; XREADGROUP GROUP g ann COUNT 2 STREAMS s >;
	XREADGROUP GROUP g bob NOACK STREAMS s >; XAUTOCLAIM s g cat 0 0 COUNT 1; XADD s ACKED MINID ~ 1 * f y; XGROUP CREATE bare g $ MKSTREAM;
	MULTI; SELECT 3; SET a 1; COPY a b DB 1; MOVE a 2; EXEC; SWAPDB 1 2; SET flushed 1; FLUSHDB; SELECT 0`

func send(c *redistest.Client, commands string) {
	for line := range strings.SplitSeq(commands, ";") {
		c.Do(strings.Fields(line)...)
	}
}

// contents describes every key in the first four databases, in ways that every server shares.
func contents(c *redistest.Client, fieldDeadlines bool) map[string]string {
	all := map[string]string{}
	for db := range 4 {
		c.Must("SELECT", fmt.Sprint(db))
		for _, key := range c.Must("KEYS", "*").Strings() {
			var value any
			switch c.Must("TYPE", key).Text {
			case "string":
				value = c.Must("GET", key)
			case "list":
				value = c.Must("LRANGE", key, "0", "-1")
			case "set":
				value = slices.Sorted(slices.Values(c.Must("SMEMBERS", key).Strings()))
			case "zset":
				value = c.Must("ZRANGE", key, "0", "-1", "WITHSCORES")
			case "hash":
				value = c.Must("HMGET", key, "a", "b", "c", "d", "q")
				if fieldDeadlines {
					value = fmt.Sprint(value, c.Must("HPEXPIRETIME", key, "FIELDS", "5", "a", "b", "c", "d", "q"))
				}
			case "stream":
				value = fmt.Sprint(c.Must("XRANGE", key, "-", "+"), c.Do("XPENDING", key, "g"))
			}
			all[fmt.Sprint(db, " ", key)] = fmt.Sprint(value, c.Must("PEXPIRETIME", key))
		}
	}
	c.Must("SELECT", "0")
	return all
}

func rewrite(t *testing.T, c *redistest.Client, preamble string) {
	c.Must("CONFIG", "SET", "aof-use-rdb-preamble", preamble)
	c.Must("BGREWRITEAOF")
	for strings.Contains(c.Must("INFO", "persistence").Text, "aof_rewrite_in_progress:1") {
		require.NoError(t, t.Context().Err())
		time.Sleep(5 * time.Millisecond)
	}
}

func startLogging(t *testing.T, peer redistest.Peer) (c *redistest.Client, dir string) {
	s := peer.Start(t, "--appendonly", "yes", "--appendfsync", "always", "--aof-timestamp-enabled", "yes", "--hz", "100")
	return s.Client(t), filepath.Join(s.Dir, "appendonlydir")
}

func TestWhatRealServersLogIsReplayed(t *testing.T) {
	for _, peer := range []redistest.Peer{redistest.Redis7, redistest.Redis8, redistest.Valkey} {
		t.Run(peer.Name, func(t *testing.T) {
			origin, dir := startLogging(t, peer)
			compare := func(when string) {
				origin.Must("DEBUG", "SLEEP", "0.002") // past the brief deadlines
				marrow := server.StartTest(t)
				_, err := Into(t.Context(), marrow.Keyspace, dir, false)
				require.NoError(t, err, when)
				newer := peer != redistest.Redis7
				want := contents(origin, newer)
				assert.Greater(t, len(want), 15)
				assert.Equal(t, want, contents(redistest.Dial(t, marrow.Addr), newer), when)
			}
			send(origin, writes)
			origin.Must("RESTORE", "restored", "1000000", origin.Must("DUMP", "h").Text)
			origin.Must("EVAL", "redis.call('INCR', 'i') redis.call('SPOP', 't')", "0")
			compare("before a rewrite")
			for _, preamble := range []string{"no", "yes"} {
				rewrite(t, origin, preamble)
				compare("with aof-use-rdb-preamble " + preamble)
				send(origin, writes)
				compare("with more writes after aof-use-rdb-preamble " + preamble)
			}
		})
	}
}

func TestWhatOnlyRedis8HoldsIsRefusedOrSkipped(t *testing.T) {
	origin, dir := startLogging(t, redistest.Redis8)
	send(origin, `SET kept 1; XADD plain 1-1 f v; XCFGSET plain IDMP-DURATION 50; ARSET array 0 x; ARSET array 5 12; ARSET array 7 1.5;
		ARSET array 100000 longer-than-the-short-form; ARINSERT array q; XADD idempotent MAXLEN ~ 5 IDMP p i * f v;
		XADD released 1-1 f v; XGROUP CREATE released g 0; XREADGROUP GROUP g c STREAMS released >; XNACK released g FAIL IDS 1 1-1;
		VADD vectors VALUES 2 1 2 e`)
	origin.Must("RESTORE", "restored", "0", origin.Must("DUMP", "array").Text)
	check := func(path string) {
		_, _, err := loadPath(t, path, false)
		require.ErrorIs(t, err, object.ErrUnsupportedRDB)
		assert.Regexp(t, `key "(array|restored)".*an array|key "idempotent".*IDMP|key "released".*XNACK|key "vectors".*vectorset`, err.Error())
		ks, report, err := loadPath(t, path, true)
		require.NoError(t, err)
		keys, err := ks.Keys("*")
		require.NoError(t, err)
		assert.ElementsMatch(t, []string{"kept", "plain"}, keys)
		assert.Equal(t, 5, report.Skipped)
	}
	check(dir)
	origin.Must("SAVE")
	check(filepath.Join(dir, "..", "dump.rdb"))
	rewrite(t, origin, "yes")
	send(origin, "RENAME array other; RENAME other array; XREADGROUP GROUP g d STREAMS released >; XGROUP CREATECONSUMER released g e")
	check(dir)
}
