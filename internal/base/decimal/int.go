// Package decimal reads and writes numbers as Redis spells them.
package decimal

import "math"

// MaxIntLen is the length of the longest int64: "-9223372036854775808".
const MaxIntLen = 20

// ParseInt reads the canonical text of an int64: the one spelling that
// printing the number would give back. "007", "+1", "-0" and " 1" are not.
func ParseInt[S ~string | ~[]byte](s S) (n int64, ok bool) {
	if len(s) == 0 || len(s) > MaxIntLen {
		return 0, false
	}
	negative := s[0] == '-'
	if negative {
		s = s[1:]
	}
	// Nineteen digits cannot overflow a uint64.
	if len(s) == 0 || len(s) > MaxIntLen-1 || s[0] == '0' && (negative || len(s) > 1) {
		return 0, false
	}
	var u uint64
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		u = u*10 + uint64(digit)
	}
	switch {
	case negative && u <= -math.MinInt64:
		return -int64(u), true
	case !negative && u <= math.MaxInt64:
		return int64(u), true
	}
	return 0, false
}
