package differential

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
)

// A stream needs many entries and deliveries before the rest has work to do, so
// the commands that make those are drawn more often.
var streamGenerators = slices.Concat(
	slices.Repeat([]generator{{"xadd", exact, (*gen).xadd}}, 8),
	slices.Repeat([]generator{{"xreadgroup", exact, (*gen).xreadgroup}}, 3),
	[]generator{
		{"xlen", exact, func(g *gen) { g.stream() }},
		{"xrange", exact, func(g *gen) { g.stream().streamBound("-").streamBound("+").option("COUNT", g.count) }},
		{"xrevrange", exact, func(g *gen) { g.stream().streamBound("+").streamBound("-").option("COUNT", g.count) }},
		{"xdel", exact, func(g *gen) { g.stream().repeat(1, 3, g.streamID) }},
		{"xtrim", exact, func(g *gen) { g.stream().streamTrim().streamRefMode() }},
		{"xsetid", exact, func(g *gen) {
			g.stream().streamID().option("ENTRIESADDED", func() *gen { return g.number(400, 410) }).option("MAXDELETEDID", g.streamID)
			// A count equal to the length would hide from streamIsWhole that entries were removed.
			// One near the top would overflow with the next few entries.
			g.avoidAfter("ENTRIESADDED", func(n int64) bool { return 0 <= n && n < 400 || n > 1<<62 })
			g.dropIfRewoundPastDeletion()
		}},
		{"xread", exact, (*gen).xread},
		{"xgroup|create", exact, func(g *gen) { g.stream().streamGroup().streamPlace().flag("MKSTREAM").streamEntriesRead() }},
		{"xgroup|create", exact, func(g *gen) { g.stream().streamGroup().add("0", "MKSTREAM") }},
		{"xgroup|setid", exact, func(g *gen) { g.stream().streamGroup().streamPlace().streamEntriesRead() }},
		{"xgroup|destroy", exact, func(g *gen) { g.stream().add(g.pick("g", "h", "h", "h", "", "none")) }},
		{"xgroup|createconsumer", exact, func(g *gen) { g.stream().streamGroup().streamConsumer() }},
		{"xgroup|delconsumer", exact, func(g *gen) { g.stream().streamGroup().streamConsumer() }},
		{"xack", exact, func(g *gen) { g.stream().streamGroup().repeat(1, 3, g.streamID) }},
		{"xpending", xpendingReply, (*gen).xpending},
		{"xclaim", exact, (*gen).xclaim},
		{"xautoclaim", exact, func(g *gen) {
			g.stream().streamGroup().streamConsumer().streamMinIdle().streamBound("-").option("COUNT", g.count).flag("JUSTID")
			g.avoid(func(args []string) bool { return len(args) > 4 && streamIdleRaces(args[4]) })
			// Redis allocates room for COUNT IDs before it looks for any.
			g.avoidAfter("COUNT", func(n int64) bool { return 1e6 < n && n <= math.MaxInt64/16 })
		}},
		{"xinfo|stream", streamState, func(g *gen) { g.stream().maybe(func() *gen { return g.word("FULL").option("COUNT", g.count) }) }},
		{"xinfo|groups", streamState, func(g *gen) { g.stream() }},
		{"xinfo|consumers", streamState, func(g *gen) { g.stream().streamGroup() }},
	},
)

var newerStreamGenerators = []generator{
	{"xdelex", exact, func(g *gen) { g.stream().streamDeletions() }},
	{"xackdel", exact, func(g *gen) { g.stream().streamGroup().streamDeletions() }},
}

// streamDeletions adds the counted IDs of XDELEX or XACKDEL, with a mode on either side.
func (g *gen) streamDeletions() *gen {
	n := g.between(1, 4)
	g.streamRefMode().word("IDS").add(strconv.Itoa(n)).repeat(n, n, g.streamID)
	if g.chance(0.2) {
		g.streamRefMode()
	}
	return g
}

func (g *gen) streamRefMode() *gen {
	if g.newer && g.chance(0.6) {
		g.word("KEEPREF", "DELREF", "DELREF", "ACKED", "ACKED", "ACKED")
	}
	return g
}

func (g *gen) xread() {
	if g.newer {
		g.streamReadOptions().streamReadSources(g.pick("$", "+"), 0.3)
		return
	}
	g.streamReadOptions().streamReadSources("$", 0.2).avoid(func(args []string) bool { return slices.Contains(args, "+") })
}

func (g *gen) xadd() {
	g.stream()
	if g.chance(0.1) {
		g.word("NOMKSTREAM")
	}
	if g.chance(0.15) {
		g.streamRefMode().streamTrim()
	}
	switch {
	case g.chance(0.005):
		g.add("*").diverges().compare = random
	case g.chance(0.1):
		g.streamID()
	default:
		g.add("5-*")
	}
	if g.chance(0.7) {
		g.add("a").value()
	} else {
		g.repeat(1, 3, func() *gen { return g.member().value() })
	}
}

func (g *gen) xreadgroup() {
	g.word("GROUP").streamGroup().streamConsumer().streamReadOptions().flag("NOACK").streamReadSources(">", 0.7)
}

func (g *gen) xpending() {
	g.stream().streamGroup()
	if g.chance(0.7) {
		g.option("IDLE", g.streamMinIdle).streamBound("-").streamBound("+").count().maybe(g.streamConsumer)
	}
	g.avoid(func(args []string) bool {
		return len(args) > 4 && strings.EqualFold(args[3], "IDLE") && streamIdleRaces(args[4])
	})
}

func (g *gen) xclaim() {
	g.stream().streamGroup().streamConsumer().streamMinIdle().repeat(1, 4, g.streamID).
		option("IDLE", func() *gen { return g.add(g.pick("7200000", "7200000", "0", "-1", "9223372036854775807")) }).
		option("TIME", g.count).option("RETRYCOUNT", g.count).flag("FORCE").flag("JUSTID")
	if g.chance(0.1) {
		g.word("LASTID").streamID()
	}
	g.avoid(func(args []string) bool { return len(args) > 4 && streamIdleRaces(args[4]) })
}

// streamMinIdle adds no time, or an hour: what only XCLAIM's options can make an
// entry exceed.
func (g *gen) streamMinIdle() *gen {
	return g.add(g.pick("0", "0", "0", "0", "3600000", "3600000", "-1", "9223372036854775807", "-9223372036854775808"))
}

// streamIdleRaces reports whether the clock might decide if an entry is this idle.
func streamIdleRaces(arg string) bool {
	n, ok := decimal.ParseInt(arg)
	return ok && 0 < n && n < 1<<60 && n != 3_600_000
}

// avoidAfter drops the command if a keyword is followed by an unfit integer.
func (g *gen) avoidAfter(keyword string, unfit func(int64) bool) *gen {
	return g.avoid(func(args []string) bool {
		for i, arg := range args[1:] {
			if n, ok := decimal.ParseInt(arg); ok && strings.EqualFold(args[i], keyword) && unfit(n) {
				return true
			}
		}
		return false
	})
}

func (g *gen) stream() *gen {
	if g.chance(0.6) {
		return g.add("stream0")
	}
	return g.key(streams)
}

func (g *gen) streamGroup() *gen { return g.add(g.pick("g", "g", "g", "g", "g", "h", "")) }

func (g *gen) streamConsumer() *gen { return g.add(g.pick("ann", "ann", "bob", "an", "", "STREAMS")) }

func (g *gen) streamIDText() string {
	switch {
	case g.chance(0.04):
		return g.pick("0", "0-0", "0-1", "0-*", "-", "+", "$", ">", "5-", "-5", "5-1-1", "5-x", "05-01", " 5", "+5-+1", "5--0", "5--1",
			"5-18446744073709551616", "4-18446744073709551615", "(", "(-", strings.Repeat("0", 127)+"5")
	case g.chance(0.01):
		// Not the last ID of millisecond 5: Redis 7.0 refuses "5-*" after it with the wrong text.
		return g.pick("18446744073709551615-18446744073709551615", "18446744073709551615", "18446744073709551615-*", "6")
	case g.chance(0.15):
		return g.pick("1-1", "2", "4-7", "5")
	}
	return "5-" + strconv.Itoa(g.IntN(1+g.IntN(24)))
}

func (g *gen) streamID() *gen { return g.add(g.streamIDText()) }

func (g *gen) streamBound(open string) *gen {
	return g.add(g.pick(open, open, g.streamIDText(), "("+g.streamIDText()))
}

func (g *gen) streamPlace() *gen { return g.add(g.pick("0", "$", g.streamIDText())) }

func (g *gen) streamEntriesRead() *gen {
	return g.option("ENTRIESREAD", func() *gen { return g.number(-2, 10) })
}

func (g *gen) streamTrim() *gen {
	how := []string{g.pick("~", "~", "=")}[:min(1, g.IntN(4))]
	if g.chance(0.5) {
		g.word("MAXLEN").add(how...).number(0, 20)
	} else {
		g.word("MINID").add(how...).streamID()
	}
	if slices.Contains(how, "~") || g.chance(0.1) {
		g.option("LIMIT", g.count)
	}
	return g
}

func (g *gen) streamReadOptions() *gen {
	g.option("COUNT", g.count).option("COUNT", g.count)
	if g.chance(0.2) {
		g.word("BLOCK").number(-1, 20)
	}
	return g
}

// streamReadSources adds some keys and their IDs, which are special with chance p.
func (g *gen) streamReadSources(special string, p float64) *gen {
	n := 1 + g.IntN(1+g.IntN(3))
	return g.word("STREAMS").repeat(n, n, g.stream).repeat(n, n, func() *gen {
		if g.chance(p) {
			return g.add(special)
		}
		return g.add(g.pick("0", g.streamIDText()))
	})
}

// xpendingReply is exact, but for the idle time of each entry in a list of them.
func xpendingReply(x exchange) error {
	if len(x.args) > 3 {
		settleTimes(x.got, x.want, 2)
	}
	return exact(x)
}

// streamState compares the replies to XINFO, which is also how the test looks at
// a stream after each write. It is exact, but for times, and for a group's
// entries-read and lag once entries have been removed: Redis 7.0 miscounts those.
// Against Redis 8 they are compared too.
func streamState(x exchange) error {
	settleStream(x.got, x.want, func() bool { return x.newer || streamIsWhole(x.redis("XINFO", "STREAM", x.args[2])) })
	if err := exact(x); err != nil {
		return fmt.Errorf("%w: %w", err, alike(x.got, x.want, resp.Value.Equal))
	}
	return nil
}

// dropIfRewoundPastDeletion deletes the stream on both sides if XSETID goes back past
// a deleted entry. Redis 7.0 allows that, and its trims then stop at the tombstone.
func (g *gen) dropIfRewoundPastDeletion() {
	idOf := func(x exchange, field string) (id object.StreamID) {
		if x.newer || len(x.args) < 2 {
			return id
		}
		info := x.redis("XINFO", "STREAM", x.args[1]).Strings()
		if i := slices.Index(info, field); i >= 0 {
			id, _ = object.ParseStreamID(info[i+1]) // Redis wrote it
		}
		return id
	}
	var deleted object.StreamID
	g.prepare = func(x exchange) { deleted = idOf(x, "max-deleted-entry-id") }
	g.thenAlways(func(x exchange) {
		if idOf(x, "last-generated-id").Compare(deleted) < 0 {
			x.marrow("DEL", x.args[1])
			x.redis("DEL", x.args[1])
		}
	})
}

// streamIsWhole reports whether a stream has every entry that was ever added to it.
func streamIsWhole(info resp.Value) bool {
	field := func(name string) resp.Value {
		return info.Elems[1+slices.IndexFunc(info.Elems, func(v resp.Value) bool { return v.Text == name })]
	}
	return field("length").Int == field("entries-added").Int && field("max-deleted-entry-id").Text == "0-0"
}

// settleStream copies from want to got the fields that are allowed to differ.
func settleStream(got, want resp.Value, isWhole func() bool) {
	if len(got.Elems) != len(want.Elems) {
		return
	}
	name := ""
	for i, w := range want.Elems {
		switch g := &got.Elems[i]; name {
		case "seen-time", "idle", "active-time", "inactive":
			settleTime(g, w)
		case "entries-read", "lag":
			if !g.Equal(w) && !isWhole() {
				*g = w
			}
		case "pending":
			settleTimes(*g, w, -2)
		default:
			settleStream(*g, w, isWhole)
		}
		name = w.Text
	}
}

// settleTimes settles one column of a table, counted from the end if negative.
func settleTimes(got, want resp.Value, column int) {
	for row := range min(len(got.Elems), len(want.Elems)) {
		g, w := got.Elems[row].Elems, want.Elems[row].Elems
		if len(g) == len(w) && len(w) > 2 {
			at := (column + len(w)) % len(w)
			settleTime(&g[at], w[at])
		}
	}
}

func settleTime(got *resp.Value, want resp.Value) {
	// -1 is not a time, but "never".
	if (got.Int == -1) == (want.Int == -1) && max(got.Int-want.Int, want.Int-got.Int) <= clockSlack {
		got.Int = want.Int
	}
}
