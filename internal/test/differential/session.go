package differential

import (
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object/command"
)

// These commands change their connection, so most are tried in conversations.
var sessionGenerators = []generator{
	{"ping", exact, func(g *gen) { g.maybe(g.value) }},
	{"echo", exact, func(g *gen) { g.value() }},
	{"select", exact, func(g *gen) { g.number(0, 17).after("EXISTS", "string0", "list0") }},
	{"auth", exact, func(g *gen) {
		g.flag("default", "nobody").value()
		g.unqueued = g.newer // Redis 8 leaves its failure out of EXEC's array
	}},
	{"hello", sameButForID, func(g *gen) {
		g.number(1, 4).option("AUTH", func() *gen { return g.word("default", "nobody") }, g.member).option("SETNAME", g.member)
		// A HELLO that fails has changed nothing in Marrow, and perhaps something in Redis.
		g.after("CLIENT", "SETNAME", "").after("CLIENT", "GETNAME").avoidNULInName()
	}},
	{"reset", exact, func(g *gen) { g.smallTalk(g.before).smallTalk(g.after) }},
	{"quit", exact, func(g *gen) { g.smallTalk(g.before).after("PING") }},

	{"multi", exact, func(g *gen) { g.smallTalk(g.after).after("EXEC") }},
	{"exec", exact, func(g *gen) { g.smallTalk(g.before).before("MULTI").smallTalk(g.before).smallTalk(g.after) }},
	{"discard", exact, func(g *gen) { g.smallTalk(g.before).smallTalk(g.after) }},
	{"watch", exact, func(g *gen) { g.keys(anyPool, 1, 12).smallTalk(g.after).after("MULTI").after("PING").after("EXEC") }},
	{"unwatch", exact, func(g *gen) { g.before("WATCH", "string1").smallTalk(g.before).after("MULTI").after("EXEC") }},

	{"subscribe", exact, drawSubscribe}, {"psubscribe", exact, drawSubscribe}, {"ssubscribe", exact, drawSubscribe},
	{"unsubscribe", exact, drawUnsubscribe}, {"punsubscribe", exact, drawUnsubscribe}, {"sunsubscribe", exact, drawUnsubscribe},
	{"publish", exact, func(g *gen) { g.channel().value() }},
	{"spublish", exact, func(g *gen) { g.channel().value() }},
	{"pubsub|channels", exact, func(g *gen) { g.listening().maybe(g.pattern) }},
	{"pubsub|shardchannels", exact, func(g *gen) { g.listening().maybe(g.pattern) }},
	{"pubsub|numsub", exact, func(g *gen) { g.listening().repeat(0, 3, g.channel) }},
	{"pubsub|shardnumsub", exact, func(g *gen) { g.listening().repeat(0, 3, g.channel) }},
	{"pubsub|numpat", exact, func(g *gen) { g.listening() }},

	{"client|id", sameKind, func(*gen) {}},
	{"client|setname", exact, func(g *gen) { g.value().after("CLIENT", "GETNAME").avoidNULInName() }},
	{"client|getname", exact, func(*gen) {}},
	{"client|setinfo", random, func(g *gen) {
		// Redis 7.0 lacks it, so there it can only be an error.
		if g.verbatim = !g.newer; g.newer {
			g.word("LIB-NAME", "LIB-VER", "OTHER").value().avoidNULInName().compare = exact
		}
		g.converse()
	}},
	{"client|info", sameKind, func(*gen) {}},
	{"client|list", sameKind, func(g *gen) {
		g.option("TYPE", func() *gen { return g.word("NORMAL", "PUBSUB", "REPLICA", "OTHER") }).option("ID", g.integer)
	}},
	{"client|kill", exact, func(g *gen) {
		g.unmutated().option("ID", g.integer).option("USER", g.member).option("SKIPME", func() *gen { return g.word("YES", "NO", "PERHAPS") })
		if g.newer {
			g.option("MAXAGE", g.integer)
		}
		g.flag("ADDR", "ADDR", "LADDR").add("nowhere:1")
	}},
	{"client|unblock", exact, func(g *gen) { g.integer().flag("TIMEOUT", "ERROR", "OTHER") }},
	{"client|tracking", exact, func(g *gen) {
		g.tracking().add(trackingOptions(g)...).after("CLIENT", "TRACKINGINFO")
		// Where a prefix after the first overlaps, Redis 7.0 gives both an error and OK.
		// Only a mutation draws a third.
		g.avoid(func(args []string) bool { return !g.newer && strings.Count(strings.Join(args, " "), "PREFIX") > 2 })
		g.avoidAfter("REDIRECT", func(id int64) bool { return id > 0 }) // each server numbers its own clients
	}},
	{"client|caching", exact, func(g *gen) {
		g.tracking().word("YES", "NO", "PERHAPS").after("CLIENT", "TRACKINGINFO").after("PING").after("CLIENT", "TRACKINGINFO")
	}},
	{"client|getredir", exact, func(g *gen) { g.tracking() }},
	{"client|trackinginfo", exact, func(g *gen) { g.tracking() }},
	{"client|reply", exact, func(g *gen) {
		g.word("ON", "OFF", "SKIP", "OTHER").after("ECHO", "1").after("CLIENT", "REPLY", g.pick("ON", "OFF", "SKIP"))
		g.after("CLIENT", "REPLY", g.pick("ON", "OFF", "SKIP")).after("ECHO", "2").after("ECHO", "3")
		g.after("CLIENT", "REPLY", "ON") // without a reply to send, Redis does not act on QUIT
	}},
}

var newerSessionGenerators = []generator{
	{"client|no-touch", exact, func(g *gen) { g.word("ON", "OFF", "OTHER").smallTalk(g.after) }},
}

// smallTalkLines have exact replies, whatever the clock says.
var smallTalkLines = []string{
	"MULTI", "EXEC", "DISCARD", "WATCH string1 list1", "UNWATCH", "PING", "NOTHING", "ECHO", "CLIENT NOTHING",
	"CLIENT SETNAME talker", "CLIENT GETNAME", "SELECT 0", "SELECT 1", "SELECT 99", "DBSIZE",
	"GET string1", "SET string1 1", "INCR string1", "APPEND string1 x", "DEL string1 list1", "RENAME string0 string1",
	"RPUSH list1 a b", "LPOP list1", "LMOVE list1 list2 LEFT RIGHT", "SADD set1 1", "SREM set1 2", "HSET hash1 a 1", "ZADD zset1 1 a",
}

// smallTalk says a few lines that put a connection into some state or other.
func (g *gen) smallTalk(say func(args ...string) *gen) *gen {
	return g.converse().repeat(0, 5, func() *gen {
		args := strings.Fields(g.pick(smallTalkLines...))
		if _, ok := command.Lookup(args...); !ok && !slices.Contains(args, "NOTHING") {
			return g
		}
		return say(args...)
	})
}

// tracking turns client-side caching on or off a few times, in any modes.
func (g *gen) tracking() *gen {
	return g.converse().repeat(0, 2, func() *gen {
		return g.before(append([]string{"CLIENT", "TRACKING"}, trackingOptions(g)...)...)
	})
}

func trackingOptions(g *gen) []string {
	options := g.pick("ON", "on", "ON", "OFF")
	options += g.pick("", "", "", " bcast PREFIX a", " PREFIX b", " BCAST PREFIX ab PREFIX b", " PREFIX ab BCAST PREFIX a")
	for range g.IntN(3) {
		options += " " + g.pick("BCAST", "OPTIN", "OPTIN", "optout", "NOLOOP", "REDIRECT 0")
	}
	return strings.Fields(options)
}

func (g *gen) channel() *gen { return g.add(g.pick("a", "b", "a*")) }

// listening subscribes to one channel of each kind at most, since Redis lists
// several in the order of its hash table.
func (g *gen) listening() *gen {
	return g.converse().repeat(0, 3, func() *gen { return g.before(g.pick("SUBSCRIBE", "PSUBSCRIBE", "SSUBSCRIBE"), "a") })
}

func drawSubscribe(g *gen) {
	g.listening().repeat(1, 3, g.channel).after("PING", "x").smallTalk(g.after)
}

func drawUnsubscribe(g *gen) { g.listening().repeat(0, 3, g.channel).smallTalk(g.after) }

// avoidNULInName drops a client's name that Redis 8 checks only up to a NUL.
func (g *gen) avoidNULInName() *gen {
	return g.avoid(func(args []string) bool { return g.newer && strings.Contains(strings.Join(args, ""), "\x00") })
}

// sameButForID is exact, but for the client's ID in a reply to HELLO, and for the
// modules that are built into Redis 8.
func sameButForID(x exchange) error {
	for _, heard := range []resp.Value{x.got, x.want} {
		for _, reply := range heard.Elems {
			if i := slices.Index(reply.Strings(), "id"); i >= 0 {
				reply.Elems[i+1].Int = 0
				if x.newer {
					reply.Elems[len(reply.Elems)-1].Elems = nil
				}
			}
		}
	}
	return exact(x)
}
