package differential

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
)

var bitmapGenerators = []generator{
	{"setbit", exact, func(g *gen) { g.bitmapKey().number(0, 300).number(0, 1).avoid(farBitOffset) }},
	{"getbit", exact, func(g *gen) { g.bitmapKey().number(-1, 320) }},
	{"bitcount", exact, func(g *gen) {
		g.bitmapKey().maybe(func() *gen { return g.bitIndex().bitIndex().flag("BIT", "BIT", "BYTE") })
	}},
	{"bitpos", exact, func(g *gen) {
		g.bitmapKey().number(0, 1).maybe(g.bitIndex).maybe(func() *gen { return g.bitIndex().bitIndex().flag("BIT", "BIT", "BYTE") })
	}},
	{"bitop", exact, func(g *gen) {
		if g.newer && g.chance(0.5) {
			g.word("DIFF", "DIFF1", "ANDOR", "ONE")
		} else {
			g.word("AND", "OR", "XOR", "NOT")
		}
		g.key(bitmaps).repeat(1, 3, g.bitmapKey)
	}},
	{"bitfield", exact, func(g *gen) { g.bitmapKey().repeat(0, 4, g.bitFieldOp).avoid(farBitField) }},
	{"bitfield_ro", exact, func(g *gen) {
		g.bitmapKey().repeat(0, 3, func() *gen { return g.word("GET").bitField() }).avoid(farBitField)
		if g.chance(0.1) {
			g.bitFieldOp()
		}
	}},
}

// bitmapKey is at times a plain string, which may be an int or an embstr.
func (g *gen) bitmapKey() *gen {
	if g.chance(0.15) {
		return g.key(strs)
	}
	return g.key(bitmaps)
}

func (g *gen) bitIndex() *gen {
	if g.chance(0.5) {
		return g.index()
	}
	return g.number(-300, 300)
}

func (g *gen) bitField() *gen {
	g.add(g.pick("i", "u") + g.pick("1", "2", "5", "8", "8", "13", "32", "62", "63", "64", strconv.Itoa(g.between(0, 65))))
	if g.chance(0.3) {
		return g.add("#" + strconv.Itoa(g.between(0, 4)))
	}
	return g.number(0, 100)
}

func (g *gen) bitFieldOp() *gen {
	if g.chance(0.4) {
		g.word("OVERFLOW").word("WRAP", "SAT", "FAIL")
	}
	if g.chance(0.25) {
		return g.word("GET").bitField()
	}
	if g.word("SET", "INCRBY").bitField(); g.chance(0.3) {
		return g.add(g.pick(extremeIntegers...))
	}
	return g.number(-300, 300)
}

// isFarBitOffset reports whether writing there would make a string of megabytes.
func isFarBitOffset(arg string) bool {
	n, ok := decimal.ParseInt(arg)
	return ok && 1<<16 < n && n <= math.MaxUint32
}

func farBitOffset(args []string) bool { return slices.ContainsFunc(args, isFarBitOffset) }

// farBitField looks only at what follows a type, since any value is harmless.
func farBitField(args []string) bool {
	for i := 1; i < len(args); i++ {
		if strings.IndexAny(args[i-1], "iu") == 0 && isFarBitOffset(args[i]) {
			return true
		}
	}
	return false
}
