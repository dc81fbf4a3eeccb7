package differential

import (
	"fmt"
	"slices"

	"github.com/marrow/marrow/internal/wire/resp"
)

var setGenerators = []generator{
	{"sadd", exact, setMembers},
	{"srem", exact, setMembers},
	{"smove", exact, func(g *gen) { g.keys(sets, 2, 2).setMember() }},
	{"spop", poppedFromSet, func(g *gen) { g.key(sets).maybe(g.count).diverges() }},
	{"srandmember", randomFrom("SMEMBERS"), func(g *gen) { g.key(sets).maybe(g.index).avoidEndlessSamples() }},
	{"scard", exact, func(g *gen) { g.key(sets) }},
	{"sismember", exact, func(g *gen) { g.key(sets).setMember() }},
	{"smismember", exact, setMembers},
	{"smembers", orderedIfCompact(unordered), func(g *gen) { g.key(sets) }},
	{"sscan", scanned, func(g *gen) { g.key(sets).scanArguments() }},
	{"sinter", unordered, setOperands},
	{"sunion", unordered, setOperands},
	{"sdiff", unordered, setOperands},
	{"sinterstore", exact, setDestinationAndOperands},
	{"sunionstore", exact, setDestinationAndOperands},
	{"sdiffstore", exact, setDestinationAndOperands},
	{"sintercard", exact, func(g *gen) { g.countedKeys(sets, g.between(1, 3)).option("LIMIT", g.count) }},
}

func setMembers(g *gen)  { g.key(sets).repeat(1, 6, g.setMember) }
func setOperands(g *gen) { g.keys(sets, 1, 4) }

func setDestinationAndOperands(g *gen) {
	if g.keys(sets, 2, 5); !g.newer {
		return
	}
	fromTable := false
	g.prepare = func(x exchange) {
		fromTable = slices.ContainsFunc(x.args[min(2, len(x.args)):], func(key string) bool {
			return x.redis("OBJECT", "ENCODING", key).Text == "hashtable"
		})
	}
	g.thenAlways(func(x exchange) {
		if fromTable && x.want.Int > 0 {
			forgetArrivalOrder(x, x.args[1])
		}
	})
}

// forgetArrivalOrder adds a set's members anew, in order, on each server where the
// order in which they came from a hashtable shows. A listpack keeps that order. It
// also decides the encoding, if the integers alone can overflow an intset.
func forgetArrivalOrder(x exchange, key string) {
	got, want := x.marrow("OBJECT", "ENCODING", key).Text, x.redis("OBJECT", "ENCODING", key).Text
	smallIntsets := x.redis("CONFIG", "GET", "set-max-intset-entries").Elems[1].Text != "512"
	if got != "listpack" && want != "listpack" || got != want && !smallIntsets {
		return
	}
	for _, send := range []func(...string) resp.Value{x.marrow, x.redis} {
		members := slices.Sorted(slices.Values(leaves(send("SMEMBERS", key))))
		send("DEL", key)
		send(append([]string{"SADD", key}, members...)...)
	}
}

// setMember leans to integers, or few sets would stay intsets for long.
func (g *gen) setMember() *gen {
	if g.chance(0.8) {
		return g.number(-2, 6)
	}
	return g.member()
}

// poppedFromSet wants as many members as Redis popped, and wants them, with
// those that are left, to be the set that there was.
func poppedFromSet(x exchange) error {
	got := append(leaves(x.got), leaves(x.marrow("SMEMBERS", x.args[1]))...)
	want := append(leaves(x.want), leaves(x.redis("SMEMBERS", x.args[1]))...)
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		return fmt.Errorf("what was popped and what is left are %q, and on Redis %q", got, want)
	}
	return random(x)
}
