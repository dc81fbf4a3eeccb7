package lua_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A generator writes Lua at random. Its programs end, and depend on nothing that
// Lua leaves open: no table is a key, and no function changes a variable from
// the middle of an expression.
type generator struct {
	*rand.Rand
	depth     int
	variables []string // in sight
	settable  int      // from this index on, they are the present function's
	inLoop    bool
	hasDots   bool
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// one runs one of several ways to write something.
func (g *generator) one(ways ...func() string) string { return ways[g.IntN(len(ways))]() }

func (g *generator) list(least, most int, separator string, item func() string) string {
	items := make([]string, least+g.IntN(most-least+1))
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, separator)
}

// fill replaces each $ and letter of a form, from left to right.
func (g *generator) fill(form string, meanings map[byte]func() string) string {
	var b strings.Builder
	for {
		plain, rest, found := strings.Cut(form, "$")
		if b.WriteString(plain); !found {
			return b.String()
		}
		b.WriteString(meanings[rest[0]]())
		form = rest[1:]
	}
}

func (g *generator) write(forms ...string) string {
	g.depth++
	defer func() { g.depth-- }()
	return g.fill(g.pick(forms...), map[byte]func() string{
		'e': g.expression, 'n': g.numeric, 'k': g.key, 'v': g.variable, 't': g.target, 'c': g.constructor, 'f': g.function,
		'E': func() string { return g.list(1, 3, ", ", g.expression) },
		'T': func() string { return g.list(2, 3, ", ", g.target) },
		'b': func() string { return g.block(g.inLoop) },
		'l': func() string { return g.block(true) },
		'i': func() string { return g.block(true, "i") },
		'p': func() string { return g.block(true, "k", "v") },
		'+': func() string { return g.pick("+", "-", "*", "/", "%") },
		'<': func() string { return g.pick("<", "<=", ">", ">=", "==", "~=") },
	})
}

func (g *generator) program() string {
	return `local fuel, kept, t, u = 200, {}, {1, 2, 3, x = 4}, {} ` +
		`local function more() fuel = fuel - 1 return fuel > 0 end ` +
		`local meta = {} for _, e in ipairs{'add', 'sub', 'mul', 'div', 'mod', 'unm', 'concat', 'lt', 'eq', 'call', 'len', 'index'} do ` +
		`meta['__' .. e] = function(a, b) say(e, type(a), type(b)) return 7 end end ` +
		`local o, p = setmetatable({}, meta), setmetatable({}, meta)` + "\n" +
		g.list(3, 3, "\n", func() string {
			g.variables = []string{"a", "b", "c"}
			return "try(function() local a, b, c = 1, 2, '3' " + g.statements(2, 7) + " end)"
		}) + "\nfor _, f in ipairs(kept) do try(f) end say(t, u)"
}

func (g *generator) block(inLoop bool, declared ...string) string {
	outer := *g
	g.inLoop, g.variables = inLoop, append(g.variables[:len(g.variables):len(g.variables)], declared...)
	body := g.statements(0, 3)
	if g.IntN(6) == 0 {
		body += g.write(" return $E", " return", " return say($E)")
	} else if inLoop && g.IntN(3) == 0 {
		body += " break"
	}
	*g = outer
	return body
}

func (g *generator) statements(least, most int) string {
	return g.list(least, most, g.pick(" ", "\n"), func() string { return g.statement() + ";" })
}

func (g *generator) statement() string {
	switch n := g.IntN(10); {
	case n < 2:
		values, names := g.write(" = $E", " = $e", " = $f", ""), g.list(1, 3, ",", func() string { return g.pick("a", "b", "c", "d", "e") })
		g.variables = append(g.variables[:len(g.variables):len(g.variables)], strings.Split(names, ",")...)
		return "local " + names + values
	case n < 7 || g.depth > 3:
		return g.write("$t = $e", "$t = $n", "$T = $E", "$t = $E", "say($E)", "say($v, $v, $v)", "say(#t, #u)",
			"kept[#kept + 1] = function() return $v, $v end", "kept[#kept + 1] = function() a = (tonumber(a) or 0) + 1 return a end",
			"table.insert(u, $k)", "say(table.remove(t))", "pcall(error, $k)", "try(kept[#kept])")
	}
	return g.write("if $e then $b end", "if $e then $b else $b end", "if $e then $b elseif $e then $b else $b end", "do $b end",
		"while $e do if not more() then break end $l end", "while more() do $l end", "while true do do $l end break end",
		"repeat $l until not more() or $e", "repeat do $l end until true",
		"for i = 1, 3 do $i end", "for i = $n, '3' do if not more() then break end $i end", "for i = 3, 1, -1 do $i end",
		"for k, v in pairs($c) do $p end", "for k, v in ipairs($c) do $p end", "for k, v in next, $c do $p end",
		"for k, v in string.gmatch('a=1 b=2', '(%a)=(%d)') do $p end",
		"for k, v in coroutine.wrap(function() say(coroutine.yield(1, 2)) coroutine.yield(3) end) do $p end",
		"try($f)", "say(xpcall($f, say))", "say(coroutine.resume(coroutine.create($f), $E))")
}

func (g *generator) function() string {
	outer := *g
	parameters := g.pick("", "a", "a, b", "d, e", "...", "a, ...")
	g.settable, g.hasDots = len(g.variables), strings.HasSuffix(parameters, "...")
	names := strings.Fields(strings.NewReplacer(",", "", "...", "").Replace(parameters))
	body := "if not more() then return end do " + g.block(false, names...) + " end return " + g.write("$E")
	*g = outer
	return fmt.Sprintf("function(%s) %s end", parameters, body)
}

func (g *generator) variable() string { return g.pick(g.variables...) }

func (g *generator) target() string {
	if own := g.variables[g.settable:]; len(own) > 0 && g.IntN(3) > 0 {
		return g.pick(own...)
	}
	return g.write("t[$k]", "t[$k]", "u[$k]", "u[$k]", "t.x", "u.y", "t[#t + 1]", "u[#u]")
}

func (g *generator) key() string {
	return g.pick("1", "2", "3", "4", "5", "6", "8", "9", "17", "0", "-1", "1.5", "1e9", "'x'", "'y'", "'name'", "'1'", "true")
}

// numeric writes what is mostly a number, so that most programs get past their first line.
func (g *generator) numeric() string {
	if g.depth > 5 || g.IntN(2) == 0 {
		return g.write("1", "2", "3", "7", "0.1", "0010", "0x1F", "1e15", "'010'", "' 0x10 '", "#t", "fuel", "(tonumber($v) or 5)", "(tonumber($v) or 6)")
	}
	return g.write("$n $+ $n", "($n $+ $n)", "($n) ^ 2", "- $n", "$n $+ $n", "$n $+ $v", "(o $+ $n)", "($n $+ p)", "-o", "o.y", "o($e)")
}

func (g *generator) expression() string {
	if g.hasDots && g.IntN(5) == 0 {
		return g.pick("...", "(...)", "select('#', ...)")
	}
	if g.depth > 5 || g.IntN(3) == 0 {
		return g.write("$v", "$v", "$v", "$v", "nil", "true", "false", "'s'", "1", "t[$k]", "u.y")
	}
	return g.write("$n", "$n", "$e and $e", "$e or $e", "$e and $e or $e", "($e or $e) and $e", "$e or ($e and $e)", "not ($e)", "($e)",
		"$n $< $n", "(($e) == ($e))", "($v ~= $v)", "(o $< p)", "($n .. 's' .. $n)", "(o .. $k .. 'z')", "$c", "#$c", "say($E)", "(say($E))",
		"unpack($c)", "select(2, 0, $E)", "($f)($E)", "type($v)", "('abc'):sub(2)", g.pick("$v", "$v", "$v.x", "$v()", "#$v", "($v .. $v)", "($v < $v)", "$v:len()"))
}

func (g *generator) constructor() string {
	most := 4
	if g.depth < 3 && g.IntN(8) == 0 {
		most = 70
	}
	return "{" + g.list(0, most, ", ", func() string {
		if most > 4 {
			return g.write("$v", "1", "nil", "'s'", "z = 1", "[1.5] = 2")
		}
		return g.write("$e", "$e", "$e", "[$k] = $e", "x = $e")
	}) + "}"
}
