package differential

import (
	"crypto/sha1"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/object/command"
)

// These compare how a script meets the keyspace. The tests of internal/lua
// compare the language itself.
var scriptGenerators = []generator{
	{"eval", exact, drawEval}, {"eval_ro", exact, drawEval},
	{"evalsha", exact, drawEvalSHA}, {"evalsha_ro", exact, drawEvalSHA},
	{"script|load", exact, func(g *gen) { g.unmutated().add(g.script()) }},
	{"script|exists", exact, func(g *gen) {
		script := g.script()
		g.before("SCRIPT", "FLUSH").before("SCRIPT", "LOAD", script).add(digest(script), digest(g.script())).maybe(g.member)
	}},
	{"script|flush", exact, func(g *gen) { g.flag("SYNC", "ASYNC", "LATER") }},
	{"script|kill", exact, func(*gen) {}},
}

// script draws a script that runs the command in its ARGV.
func (g *gen) script() string {
	return g.pick("", "", "", "#!lua\n", "#!lua flags=no-writes\n") + g.pick("", "", "redis.setresp(3) ") + g.pick(
		"return redis.call(unpack(ARGV))",
		"return redis.pcall(unpack(ARGV))",
		"return {pcall(redis.call, unpack(ARGV))}",
		"return type(redis.call(unpack(ARGV)))",
		"redis.call(unpack(ARGV)) error('what was written stays')",
		"redis.pcall(unpack(ARGV)) return {#KEYS, KEYS[1] and redis.call('TYPE', KEYS[1])}",
		"return {redis.call(unpack(ARGV)), redis.call('ECHO', #ARGV / 3), redis.call('ECHO', #ARGV * 1e17), {double = #ARGV / 10}}",
	)
}

func digest(script string) string {
	sum := sha1.Sum([]byte(script))
	return hex.EncodeToString(sum[:])
}

func drawEval(g *gen) { g.add(g.script()).scriptArguments() }

func drawEvalSHA(g *gen) {
	script := g.script()
	if g.chance(0.1) {
		g.add(g.pick("", "x", digest("never loaded")))
	} else {
		g.before("SCRIPT", "LOAD", script).add(g.pick(digest(script), strings.ToUpper(digest(script))))
	}
	g.scriptArguments()
}

// scripted are commands with every kind of reply, and none that chance or the clock decides.
var scripted = strings.Fields(`GET MGET MSET INCRBY STRLEN DEL EXISTS TYPE RPUSH LPOP LRANGE LINDEX
	HSET HGET HMGET SADD SISMEMBER SCARD ZADD ZSCORE ZINCRBY ZRANGE ZPOPMIN`)

// scriptArguments adds a command's keys, and then the command.
func (g *gen) scriptArguments() {
	if g.unmutated().chance(0.05) {
		g.add(g.pick("-1", "9", "x", "0", "1"), g.pick("NOTHING", "MULTI", "GET", "SAVE", "PING", "SUBSCRIBE"))
		return
	}
	from := map[string][]generator{"": slices.Concat(stringGenerators, keyGenerators, listGenerators, hashGenerators, setGenerators, zsetGenerators)}
	source := newSource(g.Uint64(), from, func(_ string, info command.Info) bool { return slices.Contains(scripted, info.Name) })
	source.newer = g.newer
	line := source.Next().Args
	keys := command.Keys(line...)
	g.add(strconv.Itoa(len(keys))).add(keys...).add(line...)
}
