package differential

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/wire/resp"
)

var sortGenerators = []generator{
	{"sort", sortedAlike, func(g *gen) { g.sort() }},
	{"sort", sortedAlike, func(g *gen) { g.sort().word("STORE").key(lists) }},
	{"sort_ro", sortedAlike, func(g *gen) { g.sort() }},

	// Collections of numbers, and keys for the patterns to find.
	{"rpush", exact, func(g *gen) { g.key(lists).repeat(1, 4, g.sortElement) }},
	{"sadd", exact, func(g *gen) { g.key(sets).repeat(1, 4, g.sortElement) }},
	{"zadd", exact, func(g *gen) { g.key(zsets).float().sortElement() }},
	{"set", exact, func(g *gen) { g.add(g.sortKey("w_")).sortWeight().unmutated() }},
	{"hset", exact, func(g *gen) { g.add(g.sortKey("h_"), g.pick("f", "g")).sortWeight() }},
	{"del", exact, func(g *gen) {
		g.add(g.sortKey("w_"), g.sortKey("h_"), g.pick(g.keyName(lists), g.keyName(sets), g.keyName(zsets), "nothing"))
	}},
}

func (g *gen) sortKey(prefix string) string { return prefix + strconv.Itoa(g.between(0, 7)) }

func (g *gen) sortElement() *gen {
	if g.chance(0.15) {
		return g.sortWeight()
	}
	return g.add(strconv.Itoa(g.between(0, 9)))
}

func (g *gen) sortWeight() *gen {
	if g.chance(0.1) {
		return g.value()
	}
	return g.float()
}

func (g *gen) sortPattern() string {
	if g.chance(0.25) {
		return g.pick("", "#", "*", "h_*", "w_*->f", "h_*->", "h_*->f->g", "h_1->*", "w_**", "w_1", "string*", "hash*->a")
	}
	return g.pick("w_*", "w_*", "h_*->f", "h_*->g")
}

// sort adds the key and the options that SORT and SORT_RO share.
func (g *gen) sort() *gen {
	g.key([]pool{lists, lists, sets, zsets}[g.IntN(4)]).flag("ASC", "DESC").option("LIMIT", g.count, g.count)
	gets := func() *gen { return g.word("GET").add(g.pick("#", g.sortPattern(), g.sortPattern())) }
	switch pattern := g.sortPattern(); g.IntN(6) {
	case 0, 1:
		g.flag("ALPHA").repeat(0, 2, gets)
	case 2:
		g.word("BY").add("nosort").flag("DESC").repeat(0, 2, gets)
	case 3:
		g.word("BY").add(pattern).word("ALPHA").word("GET").add(pattern)
	default:
		g.word("BY").add(pattern).flag("ALPHA").repeat(0, 2, gets)
	}
	g.prepare = clearErrno
	return g.thenAlways(restoreZiplist).avoid(func(args []string) bool {
		line := parseSort(args)
		return line.stores && line.showsTies()
	})
}

// clearErrno keeps Redis's SORT from failing because C's errno is still ERANGE.
// An earlier command may have left it so, and so does reading a subnormal score
// of the sorted set that is to be sorted. Having a sound score parsed clears it.
func clearErrno(x exchange) {
	for _, send := range []func(...string) resp.Value{x.marrow, x.redis} {
		if len(x.args) > 1 {
			send("ZREMRANGEBYSCORE", x.args[1], "(0", "1e-307")
			send("ZREMRANGEBYSCORE", x.args[1], "-1e-307", "(0")
		}
		send("ZADD", "nothing", "XX", "0.5", "nobody")
	}
}

// restoreZiplist undoes a side effect: Redis converts a sorted set in order to
// sort it. Storing the set anew has both servers pick its encoding afresh.
func restoreZiplist(x exchange) {
	if len(x.args) > 1 && x.redis("TYPE", x.args[1]).Text == "zset" {
		x.marrow("ZRANGESTORE", x.args[1], x.args[1], "0", "-1")
		x.redis("ZRANGESTORE", x.args[1], x.args[1], "0", "-1")
	}
}

// A sortLine is as much of a SORT as decides whether its order is specified.
type sortLine struct {
	by                               string
	get                              []string
	alpha, unsorted, limited, stores bool
}

func parseSort(args []string) (line sortLine) {
	for i := 2; i < len(args); i++ {
		switch word := strings.ToUpper(args[i]); {
		case word == "ALPHA":
			line.alpha = true
		case i+1 == len(args):
		case word == "LIMIT":
			line.limited, i = true, i+2
		case word == "STORE":
			line.stores, i = true, i+1
		case word == "GET":
			line.get, i = append(line.get, args[i+1]), i+1
		case word == "BY":
			line.by, i = args[i+1], i+1
			line.unsorted = line.unsorted || !strings.Contains(line.by, "*")
		}
	}
	return line
}

// showsTies reports whether the result can tell apart elements with equal
// weights, whose order Redis leaves to the C library when they are texts.
func (line sortLine) showsTies() bool {
	showsMore := len(line.get) == 0 || slices.ContainsFunc(line.get, func(p string) bool { return p != line.by })
	return line.alpha && line.by != "" && !line.unsorted && showsMore
}

// orderIsOpen reports whether Redis's order is one of several that are right.
func (line sortLine) orderIsOpen(x exchange) bool {
	switch {
	case line.unsorted:
		return x.redis("OBJECT", "ENCODING", x.args[1]).Text == "hashtable"
	case !line.alpha:
		return false
	case line.showsTies():
		return true
	}
	// Redis's comparison of texts stops at a NUL.
	weights := x.redis("SORT_RO", x.args[1], "BY", "nosort", "GET", cmp.Or(line.by, "#"))
	return slices.ContainsFunc(leaves(weights), func(w string) bool { return strings.Contains(w, "\x00") })
}

// sortedAlike is exact wherever the order is specified.
func sortedAlike(x exchange) error {
	line := parseSort(x.args)
	switch err := exact(x); {
	case err == nil || line.stores || !line.orderIsOpen(x):
		return err
	case line.limited:
		if len(x.got.Elems) != len(x.want.Elems) {
			return errDiffer
		}
		return sameKind(x)
	}
	width := max(len(line.get), 1)
	return same(sorted(x.got, width), sorted(x.want, width))
}
