package differential

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/wire/resp"
)

var keyGenerators = []generator{
	{"del", exact, func(g *gen) { g.keys(anyPool, 1, 2) }},
	{"unlink", exact, func(g *gen) { g.keys(anyPool, 1, 2) }},
	{"exists", exact, func(g *gen) { g.keys(anyPool, 1, 4) }},
	{"touch", exact, func(g *gen) { g.keys(anyPool, 1, 4) }},
	{"type", exact, func(g *gen) { g.key(anyPool) }},
	{"rename", exact, func(g *gen) { g.twoOfAPool() }},
	{"renamenx", exact, func(g *gen) { g.twoOfAPool() }},
	{"copy", exact, func(g *gen) { g.twoOfAPool().option("DB", g.database).flag("REPLACE") }},
	{"move", exact, func(g *gen) { g.key(anyPool).database() }},

	{"expire", exact, func(g *gen) { g.key(anyPool).lifetime(1).expireConditions() }},
	{"pexpire", exact, func(g *gen) { g.key(anyPool).lifetime(1000).expireConditions() }},
	{"expireat", exact, func(g *gen) { g.key(anyPool).moment(1).expireConditions() }},
	{"pexpireat", exact, func(g *gen) { g.key(anyPool).moment(1000).expireConditions() }},
	{"ttl", timed(clockSlack / 1000), func(g *gen) { g.key(anyPool) }},
	{"pttl", timed(clockSlack), func(g *gen) { g.key(anyPool) }},
	{"expiretime", timed(clockSlack / 1000), func(g *gen) { g.key(anyPool) }},
	{"pexpiretime", timed(clockSlack), func(g *gen) { g.key(anyPool) }},
	{"persist", exact, func(g *gen) { g.key(anyPool) }},

	{"object|encoding", encoding, func(g *gen) { g.key(anyPool) }},
	{"object|refcount", sameKind, func(g *gen) { g.key(anyPool) }},
	{"object|idletime", timed(clockSlack / 1000), func(g *gen) { g.key(anyPool) }},
	{"object|freq", exact, func(g *gen) { g.key(anyPool) }},

	{"keys", unordered, func(g *gen) { g.pattern() }},
	{"scan", scanned, func(g *gen) {
		g.scanArguments().option("TYPE", func() *gen { return g.word("STRING", "LIST", "HASH", "SET", "ZSET", "STREAM", "NONE") })
	}},
	{"randomkey", existingKey, func(*gen) {}},
	{"dbsize", exact, func(*gen) {}},
	{"flushdb", exact, func(g *gen) { g.flag("ASYNC", "SYNC", "LATER").avoid(g.mostly) }},
	{"flushall", exact, func(g *gen) { g.flag("ASYNC", "SYNC", "LATER").avoid(g.mostly) }},
	{"swapdb", exact, func(g *gen) { g.database().database() }},
}

func (g *gen) twoOfAPool() *gen { return g.keys(pools[g.IntN(len(pools))], 2, 2) }

func (g *gen) expireConditions() *gen {
	g.flag("NX", "XX", "GT", "LT").flag("XX", "GT", "LT")
	g.compare = func(x exchange) error {
		// Whether a time to live is greater than the same one, set a moment ago,
		// depends on when the millisecond turned. The deadlines are compared next.
		if name := strings.ToUpper(x.args[0]); !strings.HasSuffix(name, "AT") && slices.ContainsFunc(x.args[3:], isOneOf("GT", "LT")) {
			return sameKind(x)
		}
		return exact(x)
	}
	return g
}

func existingKey(x exchange) error {
	if x.got.Kind == resp.Bulk && x.redis("EXISTS", x.got.Text).Int != 1 {
		return fmt.Errorf("the key %q is not in Redis", x.got.Text)
	}
	return sameKind(x)
}
