package differential

import (
	"math"

	"github.com/marrow/marrow/internal/base/decimal"
)

var listGenerators = []generator{
	{"lpush", exact, listFill},
	{"rpush", exact, listFill},
	// More pushes, to keep up with all the commands that pop.
	{"lpush", exact, listFill},
	{"rpush", exact, listFill},
	{"lpushx", exact, listFill},
	{"rpushx", exact, listFill},
	{"llen", exact, func(g *gen) { g.key(lists) }},
	{"lindex", exact, func(g *gen) { g.key(lists).index() }},
	{"lrange", exact, func(g *gen) { g.key(lists).index().index() }},
	{"lpos", exact, func(g *gen) {
		g.key(lists).member().option("RANK", func() *gen { return g.number(-3, 3) })
		g.option("COUNT", g.count).option("MAXLEN", g.count)
		g.avoidIntegers(math.MinInt64, math.MinInt64) // Redis negates the rank, which overflows
	}},
	{"lset", exact, func(g *gen) {
		// Redis 8 takes only the low 32 bits of the index.
		g.key(lists).index().value().avoid(func(args []string) bool { return g.newer && len(args) > 2 && exceeds32Bits(args[2]) })
	}},
	{"linsert", exact, func(g *gen) { g.key(lists).word("BEFORE", "AFTER").member().value() }},
	{"lrem", exact, func(g *gen) { g.key(lists).number(-2, 2).member() }},
	{"ltrim", exact, func(g *gen) { g.key(lists).number(-30, 3).number(-4, 30) }},
	{"ltrim", exact, func(g *gen) { g.key(lists).index().index().avoid(g.mostly) }},

	{"lpop", exact, func(g *gen) { g.key(lists).maybe(g.count) }},
	{"rpop", exact, func(g *gen) { g.key(lists).maybe(g.count) }},
	{"lmpop", exact, func(g *gen) { g.listMPop() }},
	{"lmove", exact, func(g *gen) { g.keys(lists, 2, 2).listEnd().listEnd() }},
	{"rpoplpush", exact, func(g *gen) { g.keys(lists, 2, 2) }},

	{"blpop", exact, func(g *gen) { g.keys(lists, 1, 3).timeout() }},
	{"brpop", exact, func(g *gen) { g.keys(lists, 1, 3).timeout() }},
	{"blmpop", exact, func(g *gen) { g.timeout().listMPop() }},
	{"blmove", exact, func(g *gen) { g.keys(lists, 2, 2).listEnd().listEnd().timeout() }},
	{"brpoplpush", exact, func(g *gen) { g.keys(lists, 2, 2).timeout() }},
}

func listFill(g *gen) { g.key(lists).repeat(1, 6, g.member) }

func (g *gen) listEnd() *gen { return g.word("LEFT", "RIGHT") }

func (g *gen) listMPop() *gen {
	return g.countedKeys(lists, g.between(1, 3)).listEnd().option("COUNT", g.count)
}

func exceeds32Bits(arg string) bool {
	n, _ := decimal.ParseInt(arg)
	return n != int64(int32(n))
}
