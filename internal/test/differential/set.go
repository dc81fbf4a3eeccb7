package differential

import (
	"fmt"
	"slices"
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

func setMembers(g *gen)                { g.key(sets).repeat(1, 6, g.setMember) }
func setOperands(g *gen)               { g.keys(sets, 1, 4) }
func setDestinationAndOperands(g *gen) { g.keys(sets, 2, 5) }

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
