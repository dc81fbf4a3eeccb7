package decimal

import (
	"math"
	"strings"
)

// smallestNormal is the least float64 that has all 53 bits of precision.
const smallestNormal = 0x1p-1022

// ParseWeight reads what Redis 7.0's SORT takes as a number. As in [ParseBound],
// the text ends at a NUL, may begin with space, and is zero if empty. But it must
// neither overflow nor underflow.
func ParseWeight(s string) (float64, bool) {
	s, _, _ = strings.Cut(s, "\x00")
	if s == "" {
		return 0, true
	}
	f, ok := ParseFloat(strings.TrimLeft(s, " \t\n\v\f\r"))
	if f != 0 && math.Abs(f) < smallestNormal {
		return 0, false
	}
	return f, ok
}
