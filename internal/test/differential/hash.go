package differential

import "math"

var hashGenerators = []generator{
	{"hset", exact, hashPairs},
	{"hmset", exact, hashPairs},
	{"hsetnx", exact, func(g *gen) { g.key(hashes).member().value() }},
	{"hincrby", exact, func(g *gen) { g.key(hashes).member().integer() }},
	{"hincrbyfloat", exact, func(g *gen) { g.key(hashes).member().float() }},
	{"hdel", exact, hashFields},
	{"hget", exact, hashField},
	{"hmget", exact, hashFields},
	{"hexists", exact, hashField},
	{"hlen", exact, hashKey},
	{"hstrlen", exact, hashField},
	{"hgetall", orderedIfCompact(unorderedPairs), hashKey},
	{"hkeys", orderedIfCompact(unordered), hashKey},
	{"hvals", orderedIfCompact(unordered), hashKey},
	{"hrandfield", randomFrom("HGETALL"), func(g *gen) {
		g.avoidEndlessSamples()
		g.key(hashes).maybe(func() *gen { return g.index().flag("WITHVALUES") })
	}},
	{"hscan", scanned, func(g *gen) { g.key(hashes).scanArguments().newerFlag("NOVALUES") }},
}

func hashKey(g *gen)    { g.key(hashes) }
func hashField(g *gen)  { g.key(hashes).member() }
func hashFields(g *gen) { g.key(hashes).repeat(1, 4, g.member) }

func hashPairs(g *gen) {
	g.key(hashes).repeat(1, 4, func() *gen { return g.member().value() })
}

// avoidEndlessSamples drops a huge negative count, which Redis would go on
// answering until its memory ran out.
func (g *gen) avoidEndlessSamples() *gen { return g.avoidIntegers(-math.MaxInt64, -1000) }

// orderedIfCompact is exact, unless the key is a hash table, whose order is chance.
func orderedIfCompact(otherwise comparison) comparison {
	return func(x exchange) error {
		if x.redis("OBJECT", "ENCODING", x.args[1]).Text == "hashtable" {
			return otherwise(x)
		}
		return exact(x)
	}
}
