package differential

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A gen builds one command. Methods that return *gen add arguments, and chain;
// those that return a string only draw one.
type gen struct {
	*rand.Rand
	args []string

	// compare starts as the generator's, and may be changed to suit the arguments.
	compare comparison

	// newer says that the other server is Redis 8, so that the options that came
	// after 7.0 may be drawn.
	newer bool

	avoided  []func(args []string) bool
	diverged bool
	verbatim bool
	unqueued bool // it is never sent inside MULTI
	tidy     func(exchange)
	prepare  func(exchange)

	converses      bool
	earlier, later [][]string
}

// A pool is a few keys that usually hold one type: "list0", "list1", "list2".
type pool string

const (
	strs    pool = "string"
	lists   pool = "list"
	hashes  pool = "hash"
	sets    pool = "set"
	zsets   pool = "zset"
	bitmaps pool = "bitmap"
	hlls    pool = "hll"
	geos    pool = "geo"
	streams pool = "stream"
	anyPool pool = ""

	poolSize = 3
)

var pools = []pool{strs, lists, hashes, sets, zsets, bitmaps, hlls, geos, streams}

var (
	// extremeIntegers lie on each side of every width.
	extremeIntegers = strings.Fields(`9223372036854775807 9223372036854775806 -9223372036854775808
		-9223372036854775807 4611686018427387904 -4611686018427387904 4294967296 4294967295
		2147483648 2147483647 -2147483648 -2147483649 8388608 -8388609 32768 32767 -32768 -32769 128 -129`)

	// oddArguments are nearly integers, or nothing like them.
	oddArguments = []string{
		"", " ", "0", "1", "-1", "x", "-", "+1", "-0", "007", "1 ", " 1", "1.0", "1e2", "0x10", "nan", "inf",
		"9223372036854775808", "-9223372036854775809", "18446744073709551616", "a\r\nb", "\xff",
	}

	extremeFloats = strings.Fields(`inf -inf +inf Infinity -0 0.1 1e308 -1e308 1e-308 5e-324 1e400 1e-400
		9007199254740993 4503599627370497 1e17 123456789.123456789 .5 5. 0x1p3 1e 1,5 nan`)
)

// avoid drops the command, after any mutation, if unfit says so. It may be
// given any number of arguments.
func (g *gen) avoid(unfit func(args []string) bool) *gen {
	g.avoided = append(g.avoided, unfit)
	return g
}

// avoidIntegers drops the command if any argument is an integer from lo to hi.
func (g *gen) avoidIntegers(lo, hi int64) *gen {
	return g.avoid(func(args []string) bool {
		return slices.ContainsFunc(args, func(arg string) bool {
			n, ok := decimal.ParseInt(arg)
			return ok && lo <= n && n <= hi
		})
	})
}

// diverges says that chance or the clock decides what the command writes. Its
// keys are then deleted on both sides instead of being compared.
func (g *gen) diverges() *gen {
	g.diverged = true
	return g
}

// thenAlways has tidy called once the replies are compared, even if they are
// errors, to undo a side effect that only one server has.
func (g *gen) thenAlways(tidy func(exchange)) *gen {
	g.tidy = tidy
	return g
}

// unmutated has the command sent just as it was built.
func (g *gen) unmutated() *gen {
	g.verbatim = true
	return g
}

// converse has the command sent on a connection of its own, which is reset
// afterwards. What is compared is the array of all that comes back.
func (g *gen) converse() *gen {
	g.converses = true
	return g
}

// before puts a line into the conversation, ahead of the command.
func (g *gen) before(args ...string) *gen {
	g.earlier = append(g.earlier, args)
	return g.converse()
}

// after puts a line at the end of the conversation.
func (g *gen) after(args ...string) *gen {
	g.later = append(g.later, args)
	return g.converse()
}

func (g *gen) chance(p float64) bool { return g.Float64() < p }

func (g *gen) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// between returns an integer from lo to hi.
func (g *gen) between(lo, hi int) int { return lo + g.IntN(hi-lo+1) }

func (g *gen) add(args ...string) *gen {
	g.args = append(g.args, args...)
	return g
}

// word adds one of the keywords, at times in small letters.
func (g *gen) word(choices ...string) *gen {
	word := g.pick(choices...)
	if g.chance(0.2) {
		word = strings.ToLower(word)
	}
	return g.add(word)
}

// maybe calls add half of the time.
func (g *gen) maybe(add func() *gen) *gen { return g.repeat(0, 1, add) }

// flag adds one of the keywords, a third of the time.
func (g *gen) flag(choices ...string) *gen {
	if g.chance(1.0 / 3) {
		g.word(choices...)
	}
	return g
}

// newerFlag is flag for keywords that Redis 7.0 lacks.
func (g *gen) newerFlag(choices ...string) *gen {
	if g.newer {
		g.flag(choices...)
	}
	return g
}

// option adds a keyword and its values, a third of the time.
func (g *gen) option(keyword string, values ...func() *gen) *gen {
	if g.chance(1.0 / 3) {
		g.word(keyword)
		for _, add := range values {
			add()
		}
	}
	return g
}

// repeat calls add from lo to hi times.
func (g *gen) repeat(lo, hi int, add func() *gen) *gen {
	for range g.between(lo, hi) {
		add()
	}
	return g
}

// keyName draws a key from p, or at times from any pool.
func (g *gen) keyName(p pool) string {
	if p == anyPool || g.chance(0.04) {
		p = pools[g.IntN(len(pools))]
	}
	return string(p) + strconv.Itoa(g.IntN(poolSize))
}

func (g *gen) key(p pool) *gen { return g.add(g.keyName(p)) }

// keys adds from lo to hi keys, which may repeat.
func (g *gen) keys(p pool, lo, hi int) *gen {
	return g.repeat(lo, hi, func() *gen { return g.key(p) })
}

// countedKeys adds "numkeys key [key ...]" with n keys.
func (g *gen) countedKeys(p pool, n int) *gen { return g.add(strconv.Itoa(n)).keys(p, n, n) }

// member adds one of a few short names, so that commands meet, or at times a value.
func (g *gen) member() *gen {
	if g.chance(0.1) {
		return g.value()
	}
	return g.add(g.pick("a", "b", "c", "d", "e", "f", "ab", "1", "2", "3", "-7", "10"))
}

// value adds a string of any encoding, with a length near one of the limits.
func (g *gen) value() *gen {
	switch g.IntN(10) {
	case 0:
		return g.add(g.pick(extremeIntegers...))
	case 1:
		return g.add(g.pick("", "\x00", "a\x00b", "\r\n", "\xff\xfe", "名字", "007", "-0", "+1", "1.5", "3.0e3", " 1"))
	case 2:
		lengths := []int{8, 9, 16, 17, 44, 45, 63, 64, 65, 250, 254, 300}
		return g.add(strings.Repeat(g.pick("x", "y"), lengths[g.IntN(len(lengths))]))
	case 3, 4, 5:
		return g.add(strconv.Itoa(g.between(-20, 20)))
	}
	return g.add(g.pick("a", "b", "c", "hello", "world"))
}

// number adds an integer from lo to hi, or at times an extreme or a bad one.
func (g *gen) number(lo, hi int) *gen {
	switch {
	case g.chance(0.06):
		return g.add(g.pick(extremeIntegers...))
	case g.chance(0.02):
		return g.add(g.pick(oddArguments...))
	}
	return g.add(strconv.Itoa(g.between(lo, hi)))
}

func (g *gen) integer() *gen { return g.number(-100, 100) }

func (g *gen) index() *gen { return g.number(-8, 8) }

func (g *gen) count() *gen { return g.number(-1, 6) }

// floatText draws a small multiple of a half, or at times an extreme or bad float.
func (g *gen) floatText() string {
	if g.chance(0.12) {
		return g.pick(extremeFloats...)
	}
	return strconv.FormatFloat(float64(g.between(-10, 10))/2, 'g', -1, 64)
}

func (g *gen) float() *gen { return g.add(g.floatText()) }

// timeout adds a blocking command's timeout in seconds.
func (g *gen) timeout() *gen {
	if g.chance(0.1) {
		return g.add(g.pick("-1", "-0.5", "x", "", "inf", "1e100", "nan"))
	}
	return g.add(g.pick("0", "1", "0.01", "2.5"))
}

// pattern adds a glob pattern.
func (g *gen) pattern() *gen {
	return g.add(g.pick("*", "*", "a*", "?", "[a-c]", "[^a]*", "*1", "s*[01]", "\\a", "[", ""))
}

// scanArguments adds a cursor of zero and the options that all scans take.
func (g *gen) scanArguments() *gen {
	if g.add("0").option("MATCH", g.pattern).option("COUNT", g.count); g.chance(0.1) {
		g.newerFlag("NOVALUES") // which only HSCAN takes
	}
	return g
}

// database adds the number of a database.
func (g *gen) database() *gen { return g.number(0, 2) }
