package differential

import (
	"slices"
	"strconv"
	"strings"
)

var fieldExpiryGenerators = []generator{
	{"hexpire", exact, func(g *gen) { g.key(hashes).lifetime(1).fieldCondition() }},
	{"hpexpire", exact, func(g *gen) { g.key(hashes).lifetime(1000).fieldCondition() }},
	{"hexpireat", exact, func(g *gen) { g.key(hashes).moment(1).fieldCondition() }},
	{"hpexpireat", exact, func(g *gen) { g.key(hashes).moment(1000).fieldCondition() }},
	{"httl", timed(clockSlack / 1000), drawKeyAndFields},
	{"hpttl", timed(clockSlack), drawKeyAndFields},
	{"hexpiretime", exact, drawKeyAndFields},
	{"hpexpiretime", exact, drawKeyAndFields},
	{"hpersist", exact, drawKeyAndFields},
	{"hgetdel", exact, drawKeyAndFields},
	{"hgetex", exact, func(g *gen) {
		g.key(hashes).fieldsAnd(g.member, func() *gen { return g.repeat(0, 1+g.IntN(5)/4, g.expiry("PERSIST")) })
	}},
	{"hsetex", exact, drawHSetEx},
	{"hsetex", exact, drawHSetEx},
}

func drawKeyAndFields(g *gen) { g.key(hashes).fields(g.member) }

func drawHSetEx(g *gen) {
	g.key(hashes).fieldsAnd(func() *gen { return g.member().value() }, func() *gen {
		return g.flag("FNX", "FXX").repeat(g.IntN(2), 1+g.IntN(5)/4, g.expiry("KEEPTTL"))
	})
	g.avoid(optionsPassForFields)
}

// optionsPassForFields finds options after HSETEX's fields that could pass one of
// a round's limits. Redis counts them as fields when it chooses the encoding.
func optionsPassForFields(args []string) bool {
	const fewestEntries, shortestValue = 4, 8
	at := slices.IndexFunc(args, isOneOf("FIELDS")) + 2
	if at < 2 || at > len(args) {
		return false
	}
	n, _ := strconv.Atoi(args[at-1])
	if n < 1 || n > (len(args)-at)/2 {
		return false
	}
	options := args[at+2*n:]
	return len(options) > 0 && (n+len(options)/2 > fewestEntries || slices.ContainsFunc(options, func(o string) bool { return len(o) > shortestValue }))
}

// fields adds a FIELDS clause.
func (g *gen) fields(field func() *gen) *gen {
	n := g.between(1, 4)
	return g.word("FIELDS").add(strconv.Itoa(n)).repeat(n, n, field)
}

// fieldsAnd adds a FIELDS clause and some options, in either order.
func (g *gen) fieldsAnd(field, options func() *gen) *gen {
	g.avoid(fleetingFields)
	if g.chance(0.2) {
		g.fields(field)
		return options()
	}
	options()
	return g.fields(field)
}

func (g *gen) fieldCondition() *gen {
	g.fieldsAnd(g.member, func() *gen { return g.repeat(0, 1+g.IntN(5)/4, func() *gen { return g.word("NX", "XX", "GT", "LT") }) })
	// Which of two equal TTLs is later depends on when the millisecond turned.
	return g.avoid(func(args []string) bool {
		return !strings.HasSuffix(args[0], "AT") && slices.ContainsFunc(args, isOneOf("GT", "LT")) && hasRepeatedArgument(args[3:])
	})
}

func hasRepeatedArgument(args []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(args)))) < len(args)
}

// fleetingFields finds a time to live so short that the fields might expire on
// one server and not yet on the other.
func fleetingFields(args []string) bool {
	for i := 2; i < len(args); i++ {
		n, err := strconv.ParseInt(args[i], 10, 64)
		unit := args[i-1]
		if i == 2 {
			unit = args[0]
		}
		if isOneOf("EX", "HEXPIRE")(unit) && err == nil && 0 < n && n < soon/1000 || isOneOf("PX", "HPEXPIRE")(unit) && err == nil && 0 < n && n < soon {
			return true
		}
	}
	return false
}
