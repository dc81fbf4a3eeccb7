package float80

import (
	"math/big"
	"strconv"
	"strings"
)

const (
	// maxText is the length of the longest number that Redis reads.
	maxText = 5*1024 - 1

	// No mantissa of maxText digits can bring an exponent beyond this into range.
	farExponent = 1 << 20

	// A value outside 10**±farDecimal is out of range, whatever its digits.
	farDecimal = 4960
)

// halfLeast is the largest value that rounds to zero.
var halfLeast = new(big.Float).SetMantExp(big.NewFloat(1), minExp-1)

// Parse reads what Redis accepts as a long double: decimal or hexadecimal, with
// an optional sign, point and exponent, or "inf" or "infinity" in any case. It
// refuses white space, NaN, text of 5 KiB or more, and a number so large that it
// would become infinite or so small that it would become zero.
func Parse(s string) (Float, bool) {
	if len(s) > maxText {
		return Float{}, false
	}
	s, negative := cutSign(strings.Map(lowerASCII, s))
	if s == "inf" || s == "infinity" {
		return Float{newBig().SetInf(negative)}, true
	}
	n, ok := scan(s)
	if !ok {
		return Float{}, false
	}
	if n.digits == "" {
		return Float{}, true
	}
	x, ok := n.round()
	if !ok {
		return Float{}, false
	}
	if negative {
		x.Neg(x)
	}
	return Float{x}, true
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

func cutSign(s string) (rest string, negative bool) {
	if s != "" && (s[0] == '+' || s[0] == '-') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

// A numeral is digits × 10**exponent or, in base 16, digits × 2**exponent.
type numeral struct {
	digits   string // without leading zeros, so empty for zero
	base     int
	exponent int
}

// scan takes apart an unsigned number in lower case.
func scan(s string) (n numeral, ok bool) {
	base, alphabet, marker, perDigit := 10, "0123456789", "e", 1
	if rest, hex := strings.CutPrefix(s, "0x"); hex {
		s, base, alphabet, marker, perDigit = rest, 16, "0123456789abcdef", "p", 4
	}
	mantissa, exponentText, hasExponent := strings.Cut(s, marker)
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := whole + fraction
	if !spelledWith(digits, alphabet) {
		return numeral{}, false
	}
	exponent := 0
	if hasExponent {
		if exponent, ok = scanExponent(exponentText); !ok {
			return numeral{}, false
		}
	}
	return numeral{strings.TrimLeft(digits, "0"), base, exponent - perDigit*len(fraction)}, true
}

func scanExponent(s string) (int, bool) {
	s, negative := cutSign(s)
	if !spelledWith(s, "0123456789") {
		return 0, false
	}
	n, err := strconv.Atoi(s)
	if err != nil || n > farExponent {
		n = farExponent
	}
	if negative {
		n = -n
	}
	return n, true
}

func spelledWith(s, alphabet string) bool { return s != "" && strings.TrimLeft(s, alphabet) == "" }

// round returns the nearest long double, unless that is zero or infinite. The
// operands below are exact, so the value is rounded just once.
func (n numeral) round() (*big.Float, bool) {
	// Refuse a hopeless exponent before raising ten to it.
	if size := len(n.digits) + n.exponent; n.base == 10 && (size > farDecimal || size < -farDecimal) {
		return nil, false
	}
	digits, _ := new(big.Int).SetString(n.digits, n.base)
	mantissa, x := new(big.Float).SetInt(digits), newBig()
	switch {
	case n.base == 16:
		x.Set(mantissa.SetMantExp(mantissa, n.exponent))
	case n.exponent >= 0:
		x.Mul(mantissa, powerOfTen(n.exponent))
	default:
		x.Quo(mantissa, powerOfTen(-n.exponent))
	}
	order := x.Cmp(halfLeast)
	nonzero := order > 0 || order == 0 && x.Acc() == big.Below
	return x, nonzero && x.MantExp(nil) <= maxExp
}

func powerOfTen(n int) *big.Float {
	return new(big.Float).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil))
}
