package differential

import (
	"strconv"
	"strings"
)

var hllGenerators = []generator{
	{"pfadd", exact, func(g *gen) {
		most := 4
		if g.chance(0.05) {
			most = 1500 // enough to reach the default limit of the sparse encoding
		}
		g.key(hlls).repeat(0, most, func() *gen { return g.add(strconv.Itoa(g.IntN(10 * most))) }).maybe(g.member)
		g.thenAlways(deleteIfDamaged)
	}},
	{"pfcount", exact, func(g *gen) { g.key(hlls).maybe(func() *gen { return g.keys(hlls, 1, 2) }) }},
	{"pfmerge", exact, func(g *gen) { g.keys(hlls, 1, 3) }},
}

// deleteIfDamaged deletes a key in which PFADD met damage, since Redis has kept
// the elements that came before it.
func deleteIfDamaged(x exchange) {
	if strings.HasPrefix(x.want.Text, "INVALIDOBJ") {
		x.marrow("DEL", x.args[1])
		x.redis("DEL", x.args[1])
	}
}
