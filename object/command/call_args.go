package command

import (
	"fmt"
	"math"

	"github.com/marrow/marrow/internal/base/decimal"
)

// The methods here read a call's arguments from left to right, starting after
// the name. Each either succeeds or ends the command with Redis's error. Where
// Redis checks arguments in another order, take them with next and convert them
// later with the parse methods.

// more reports whether any argument is unread.
func (c *call) more() bool { return c.pos < len(c.args) }

// left returns the number of unread arguments.
func (c *call) left() int { return len(c.args) - c.pos }

// next reads an argument. Running out is a syntax error.
func (c *call) next() string {
	if !c.more() {
		c.fail(syntaxError)
	}
	c.pos++
	return c.args[c.pos-1]
}

// take reads n arguments. Running out is a syntax error.
func (c *call) take(n int) []string {
	if n > c.left() {
		c.fail(syntaxError)
	}
	c.pos += n
	return c.args[c.pos-n : c.pos : c.pos]
}

// rest reads all the unread arguments.
func (c *call) rest() []string { return c.take(c.left()) }

// pairs is rest for an even number of arguments. An odd one is an arity error.
func (c *call) pairs() []string {
	if c.left()%2 != 0 {
		c.failArity()
	}
	return c.rest()
}

// end makes any unread argument a syntax error.
func (c *call) end() {
	if c.more() {
		c.fail(syntaxError)
	}
}

// keyword reads an argument and returns it in capitals, to switch on.
func (c *call) keyword() string { return upper(c.next()) }

// accept reads the next argument if it is word, in any letter case.
func (c *call) accept(word string) bool { return c.acceptWith(word, 0) }

// acceptWith is accept for an option that counts only if n values follow it.
func (c *call) acceptWith(word string, n int) bool {
	if c.left() <= n || !equalFold(c.args[c.pos], word) {
		return false
	}
	c.pos++
	return true
}

// int64 reads an integer.
func (c *call) int64() int64 { return c.parseInt64(c.next()) }

// int reads an integer to use as an index or a count. Where int has 32 bits it
// is clamped, which keeps its meaning, as no collection is that long.
func (c *call) int() int { return c.parseInt(c.next()) }

// intIn reads an integer from lo to hi. Anything else fails with text, or with
// Redis's usual errors if text is empty.
func (c *call) intIn(lo, hi int64, text string) int { return c.parseIntIn(c.next(), lo, hi, text) }

// atLeast reads an integer of lo or more. Anything else fails with text.
func (c *call) atLeast(lo int64, text string) int { return c.intIn(lo, math.MaxInt64, text) }

// float reads a floating-point number, which may be infinite but not NaN.
func (c *call) float() float64 { return c.parseFloat(c.next()) }

func (c *call) parseInt64(s string) int64 { return c.parseInt64Or(s, notAnInteger) }

func (c *call) parseInt(s string) int { return clampInt(c.parseInt64(s)) }

func (c *call) parseInt64Or(s, text string) int64 {
	n, ok := decimal.ParseInt(s)
	if !ok {
		c.fail(text)
	}
	return n
}

func (c *call) parseIntIn(s string, lo, hi int64, text string) int {
	n, ok := decimal.ParseInt(s)
	switch {
	case ok && lo <= n && n <= hi:
	case text != "":
		c.fail(text)
	case !ok:
		c.fail(notAnInteger)
	default:
		c.fail(fmt.Sprintf("ERR value is out of range, value must between %d and %d", lo, hi))
	}
	return clampInt(n)
}

func (c *call) parseFloat(s string) float64 { return c.parseFloatOr(s, notAFloat) }

func (c *call) parseFloatOr(s, text string) float64 {
	f, ok := decimal.ParseFloat(s)
	if !ok {
		c.fail(text)
	}
	return f
}

// clampInt keeps the lowest int apart for the lowest int64, since only that one
// cannot be negated.
func clampInt(n int64) int {
	if n == math.MinInt64 {
		return math.MinInt
	}
	return int(max(-math.MaxInt, min(n, math.MaxInt)))
}

// Keywords fold in ASCII only. Unicode's rules would make "ſET" a command.

func toLower(b byte) byte {
	if 'A' <= b && b <= 'Z' {
		return b + 'a' - 'A'
	}
	return b
}

func equalFold(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if toLower(a[i]) != toLower(b[i]) {
			return false
		}
	}
	return true
}

// upper allocates only if s has small letters.
func upper(s string) string {
	var capitals []byte
	for i := range len(s) {
		if 'a' <= s[i] && s[i] <= 'z' {
			if capitals == nil {
				capitals = []byte(s)
			}
			capitals[i] -= 'a' - 'A'
		}
	}
	if capitals == nil {
		return s
	}
	return string(capitals)
}
