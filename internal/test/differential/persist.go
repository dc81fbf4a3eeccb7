package differential

import "strings"

// The keyspace under test is in memory, and neither server may stop, so those
// that would save or stop are sent only in forms that both refuse. The tests of
// package command compare the forms that succeed.
var persistGenerators = []generator{
	{"lastsave", sameKind, func(*gen) {}},
	{"save", exact, func(g *gen) { g.unmutated().member() }},
	{"bgrewriteaof", exact, func(g *gen) { g.unmutated().member() }},
	{"bgsave", exact, func(g *gen) { g.unmutated().flag("SCHEDULE").member() }},
	{"shutdown", exact, func(g *gen) {
		refused := g.pick("ABORT", "abort NOW", "FORCE ABORT", "SAVE NOSAVE", "nosave now save", "LATER", "NOSAVE 1")
		g.unmutated().add(strings.Fields(refused)...)
	}},
}
