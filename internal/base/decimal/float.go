package decimal

import (
	"math"
	"strconv"
	"strings"
)

// ParseFloat reads what Redis accepts as a score: all that C's strtod reads,
// hexadecimal and infinities included, but for NaN, leading space, and a number
// so large or small that it would round to infinity or to zero.
func ParseFloat(s string) (float64, bool) {
	f, inRange, ok := parseFloat(s)
	if !ok || !inRange {
		return 0, false
	}
	return f, true
}

// ParseBound reads what Redis accepts as one end of a range of scores, where it
// is laxer than in [ParseFloat]: the text ends at a NUL, may begin with space,
// may round to infinity or to zero, and is zero if empty.
func ParseBound(s string) (float64, bool) {
	s, _, _ = strings.Cut(s, "\x00")
	if s == "" {
		return 0, true
	}
	f, _, ok := parseFloat(strings.TrimLeft(s, " \t\n\v\f\r"))
	return f, ok
}

// parseFloat bridges the differences between Go's syntax and C's.
func parseFloat(s string) (f float64, inRange, ok bool) {
	if n, ok := ParseInt(s); ok {
		return float64(n), true, true
	}
	if strings.Contains(s, "_") {
		return 0, false, false
	}
	exponentMarks := "eE"
	if strings.ContainsAny(s, "xX") {
		exponentMarks = "pP"
		if !strings.ContainsAny(s, exponentMarks) {
			s += "p0"
		}
	}
	f, err := strconv.ParseFloat(s, 64)
	switch {
	case math.IsNaN(f):
		return 0, false, false
	case err != nil:
		return f, false, math.IsInf(f, 0)
	case f == 0:
		if i := strings.IndexAny(s, exponentMarks); i >= 0 {
			s = s[:i]
		}
		return f, strings.Trim(s, "+-0.xX") == "", true
	}
	return f, true, true
}

// AppendFloat appends f as Redis 7.0 replies with it: C's %.17g, which is enough
// digits to read back exactly, or "inf" or "-inf".
func AppendFloat(dst []byte, f float64) []byte {
	switch {
	case math.IsInf(f, 1):
		return append(dst, "inf"...)
	case math.IsInf(f, -1):
		return append(dst, "-inf"...)
	case math.IsNaN(f):
		return append(dst, "nan"...)
	case f != 0 && math.Abs(f) < 1e17 && f == math.Trunc(f):
		return strconv.AppendInt(dst, int64(f), 10)
	}
	return strconv.AppendFloat(dst, f, 'g', 17, 64)
}
