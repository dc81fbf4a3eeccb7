package lua_test

import (
	"fmt"
	"strconv"
	"strings"
)

// libraryForms are calls of the library. A $ and a letter stand for an argument: see libraryCalls.
var libraryForms = []string{
	"tonumber($N)", "tonumber($N, $i)", "$N + 0", "$n .. ''", "$n % $n", "$i ^ $i", "10 ^ $i", "$s < $s", "select($i, 1, 2, 3)",
	"unpack($l, $i, $i)", "next($l)", "assert($a, $a)", "rawequal($a, $a)", "rawget($t, $a)", "error($s, $i)", "redis.sha1hex($a)",
	"redis.error_reply($s)", "redis.status_reply($a)", "redis.call('ECHO', $n)",
	"string.byte($s, $i, $i)", "string.char($i, $i)", "string.sub($s, $i, $i)", "string.rep($s, $i)", "($s):upper(), ($s):lower()",
	"string.reverse($a)", "string.len($a)", "($s):sub($a)",
	"string.find($s, $p)", "string.find($s, $p, $i)", "string.find($s, $s, $i, true)", "string.match($s, $p)", "string.match($s, $p, $i)",
	"string.gsub($s, $p, $r)", "string.gsub($s, $p, $r, $i)", "string.gsub($s, $p, say)", "string.gsub($s, $p, {a = 1, b = false, c = {}})",
	"(function() for a, b in string.gmatch($s, $p) do say(a, b) end end)()",
	"string.format($f, $n)", "string.format($f, $n)", "string.format($f, $n)", "string.format($f, $s)",
	"table.concat($l, $s, $i, $i)", "table.concat($l)", "table.maxn($t)", "table.getn($t)", "table.foreachi($l, function(i, v) say(i, v) end)",
	"(function(t) table.insert(t, $i, 'new') return t end)($l)", "(function(t) return table.remove(t, $i), t end)($l)",
	"(function(t) table.sort(t) return t end)($l)",
	"(function(t) table.sort(t, function(a, b) return a % 3 < b % 3 end) return t end)($L)",
	"(function(t) table.sort(t, function(a, b) return a <= b end) return t end)($L)",
	"math.floor($n), math.ceil($n), math.abs($n), math.sqrt($n)", "math.fmod($n, $n)", "math.modf($n)", "math.frexp($n)", "math.ldexp($n, $i)",
	"math.max($n, $n, $a)", "math.min($n, $n)", "math.pow($i, $i)", "math.floor(math.log10(10 ^ $i))", "math.deg($n), math.rad($n)",
	"math.randomseed($i), math.random(), math.random($i), math.random($i, $i)",
	"bit.tobit($n), bit.bnot($n), bit.bswap($n)", "bit.band($n, $n), bit.bor($n, $i, $i), bit.bxor($n, $n)", "bit.tohex($n, $i)",
	"bit.lshift($n, $i), bit.rshift($n, $i), bit.arshift($n, $i), bit.rol($n, $i), bit.ror($n, $i)",
	"cjson.encode($a)", "cjson.encode($t)", "cjson.decode(cjson.encode($t))", "cjson.decode($j)", "cjson.decode($j)", "cjson.decode($j)",
	"cmsgpack.pack($a, $t)", "cmsgpack.pack($n)", "cmsgpack.unpack(cmsgpack.pack($t, $n))", "cmsgpack.unpack($m)", "cmsgpack.unpack($m)",
	"cmsgpack.unpack_one($m, $i)", "cmsgpack.unpack_limit($m, $i, $i)",
	"struct.pack($S, $n, $n, $n)", "struct.pack($S, $s, $i)", "struct.size($S)", "struct.unpack($S, $m .. $s .. $m)", "struct.unpack($S, $m .. $s, $i)",
}

func (g *generator) libraryCalls() string {
	meanings := map[byte]func() string{
		'a': g.anything, 'i': g.small, 'n': g.number, 's': g.text, 't': g.table, 'N': g.spelledNumber, 'p': g.pattern, 'f': g.format,
		'l': func() string {
			return "{" + g.list(0, 6, ", ", func() string { return g.one(g.small, g.small, g.small, g.text) }) + "}"
		},
		'L': func() string { return "{" + g.list(0, 30, ", ", g.small) + "}" },
		'r': g.pieces(3, "x", "%0", "%1", "%2", "%%", "%", "%z"),
		'S': g.pieces(3, "<", ">", "!", "!4", "!3", "b", "B", "h", "H", "i", "I", "i3", "I2", "l", "L", "T", "f", "d", "s", "c", "c2", "c0", "x", " ", "?"),
		'j': func() string { return quote(g.json()) },
		'm': g.pieces(6, "\x00", "\x01", "a", "\x7f", "\x80", "\x81", "\x91", "\x92", "\xa1", "\xa2", "\xc0", "\xc1", "\xc2", "\xc3", "\xc4", "\xca",
			"\xcb", "\xcc", "\xcd", "\xce", "\xcf", "\xd0", "\xd1", "\xd2", "\xd3", "\xd9", "\xda\x00", "\xdc\x00", "\xde\x00", "\xe0", "\xff", "\x40\x09\x21\xfb"),
	}
	return g.list(10, 10, "\n", func() string { return "try(function() return " + g.fill(g.pick(libraryForms...), meanings) + " end)" })
}

// quote spells any bytes as a Lua string.
func quote(s string) string {
	var b strings.Builder
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '\'' || c == '\\' {
			fmt.Fprintf(&b, `\%03d`, c)
		} else {
			b.WriteByte(c)
		}
	}
	return "'" + b.String() + "'"
}

// pieces returns a writer of strings that are made of some of these.
func (g *generator) pieces(most int, pieces ...string) func() string {
	return func() string { return quote(g.list(0, most, "", func() string { return g.pick(pieces...) })) }
}

func (g *generator) small() string { return "(" + strconv.Itoa(g.IntN(24)-6) + ")" }

func (g *generator) number() string {
	return "(" + g.pick("", "", "-") + g.pick("1", "0.5", "2.5", "3.7", "1/3", "33", "127", "128", "129", "255", "256", "32768", "65536", "1e-5", "123456.789",
		"2^31", "2^32+5", "1e14", "1e15", "1700000000123456", "2^53", "2^63", "2^64", "1e100", "1e999", "99999999999999.9") + ")"
}

func (g *generator) text() string {
	return g.pieces(7, "a", "a", "b", "c", "ab", "Z", "1", "42", " ", "(", ")", "-", ".", "]", "%", "/", "\"", "\n", "\x00", "\x7f", "é", "\xff")()
}

func (g *generator) spelledNumber() string {
	return g.pieces(4, "0", "1", "10", "9", "f", "z", ".", "e", "E2", "-", "+", " ", "\t", "0x", "p1", "_", "inf", "b", "\x00")()
}

func (g *generator) pattern() string {
	return g.pieces(5, "a", "b", ".", ".", "%a", "%d", "%s", "%W", "%p", "%x", "%u", "%l", "%c", "%z", "%.", "[a-c]", "[^a ]", "[%d-]", "[]a]", "[a-]",
		"*", "*", "+", "+", "-", "?", "^", "$", "(", ")", "()", "(.)", "(%a+)", "(a*)", "%1", "%b()", "%f[%w]", "%f[%W]", "[", "%", "%b", "%f")()
}

func (g *generator) format() string {
	flags := g.list(0, 2, "", func() string { return g.pick("-", "+", " ", "#", "0") })
	return quote("<%" + flags + g.pick("", "", "3", "12") + g.pick("", "", ".", ".0", ".2", ".17") + g.pick(strings.Split("cdiouxXeEfgGqsy", "")...) + ">")
}

func (g *generator) anything() string {
	if g.depth > 2 {
		return g.small()
	}
	return g.one(g.small, g.number, g.text, g.table, func() string { return g.pick("nil", "true", "false", "cjson.null", "type") })
}

func (g *generator) table() string {
	g.depth++
	defer func() { g.depth-- }()
	keyed := g.IntN(3)
	return "{" + g.list(0, 5, ", ", func() string {
		if g.IntN(2) < keyed {
			return "[" + g.one(g.small, g.text, g.text) + "] = " + g.anything()
		}
		return g.anything()
	}) + "}"
}

// json writes JSON that is sometimes wrong.
func (g *generator) json() string {
	g.depth++
	defer func() { g.depth-- }()
	text := func() string {
		return `"` + g.list(0, 3, "", func() string {
			return g.pick("a", "b", "id", "é", "\t", `\n`, `\/`, `\"`, `\u00e9`, `\u0000`, `\ud83d\ude00`, "c", "d", g.pick("e", "f", `\ud83d`, `\ude00`, `\u12`, `\q`))
		}) + `"`
	}
	switch n := g.IntN(12); {
	case n == 0:
		return g.pick("", ",", ":", "]", "}", "[", `"`, "tru", "-", "+1", "01", "0x1F", "1.", ".5", "1e", "-inf", "Infinity", "1 2", "\x00", "nul", "i")
	case n < 3 && g.depth < 4:
		return "[" + g.list(0, 4, ", ", g.json) + "]"
	case n < 6 && g.depth < 4:
		return "{" + g.list(0, 5, ",", func() string { return text() + ": " + g.json() }) + "}"
	case n < 8:
		return text()
	}
	return g.pick("null", "true", "false", "0", "-1.5", "1e3", "12345678901234567890", " 7\n")
}
