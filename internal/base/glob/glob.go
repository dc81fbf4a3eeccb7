// Package glob matches the patterns of KEYS, SCAN and PSUBSCRIBE.
//
//	a*      a, then any bytes or none
//	a?      a, then any one byte
//	[abc]   one of these bytes; [^abc] is any other
//	[a-c]   one byte in a range, whose ends may come in either order
//	\x      x itself
//
// Patterns work on bytes, not characters, and none is malformed: an unclosed
// bracket runs to the end, and a final backslash stands for itself.
package glob

// Match reports whether all of s matches pattern. It takes at worst
// O(len(pattern) × len(s)) time, and allocates nothing.
func Match(pattern, s string) bool { return exact.match(pattern, s) }

// MatchFold is like Match, but ignores the case of ASCII letters.
func MatchFold(pattern, s string) bool { return folding.match(pattern, s) }

// A matcher says whether letter case is ignored.
type matcher bool

const (
	exact   matcher = false
	folding matcher = true
)

// match backtracks only to the latest star. Every other token takes exactly one
// byte, so whatever an earlier star could gain by taking more, the latest can
// take instead. That is what keeps the search from being exponential.
func (m matcher) match(pattern, s string) bool {
	if s == "" {
		// Redis's matcher finds no star in an empty string, but its commands
		// take a lone star to mean everything.
		return pattern == "" || pattern == "*"
	}
	var (
		starred              bool
		afterStar, unstarred string // the pattern after the star, and the text it has not taken
	)
	for s != "" {
		if pattern != "" && pattern[0] == '*' {
			pattern = pattern[1:]
			if pattern == "" {
				return true
			}
			starred, afterStar, unstarred = true, pattern, s
			continue
		}
		if rest, ok := m.token(pattern, s[0]); ok {
			pattern, s = rest, s[1:]
			continue
		}
		if !starred {
			return false
		}
		unstarred = unstarred[1:]
		pattern, s = afterStar, unstarred
	}
	for pattern != "" && pattern[0] == '*' {
		pattern = pattern[1:]
	}
	return pattern == ""
}

// token matches b against the first token of pattern, which is not a star.
func (m matcher) token(pattern string, b byte) (rest string, ok bool) {
	switch {
	case pattern == "":
		return "", false
	case pattern[0] == '?':
		return pattern[1:], true
	case pattern[0] == '[':
		return m.class(pattern[1:], b)
	case pattern[0] == '\\' && len(pattern) > 1:
		pattern = pattern[1:]
	}
	return pattern[1:], m.fold(pattern[0]) == m.fold(b)
}

// class matches b against what follows an opening bracket.
func (m matcher) class(pattern string, b byte) (rest string, ok bool) {
	negated := pattern != "" && pattern[0] == '^'
	if negated {
		pattern = pattern[1:]
	}
	found := false
	for pattern != "" {
		switch {
		case pattern[0] == ']':
			return pattern[1:], found != negated
		case pattern[0] == '\\' && len(pattern) > 1:
			found = found || pattern[1] == b // Redis does not fold this one
			pattern = pattern[2:]
		case len(pattern) > 2 && pattern[1] == '-':
			found = found || m.inRange(pattern[0], pattern[2], b)
			pattern = pattern[3:]
		default:
			found = found || m.fold(pattern[0]) == m.fold(b)
			pattern = pattern[1:]
		}
	}
	return "", found != negated
}

// inRange compares bytes as signed, which is what C's char is on x86.
func (m matcher) inRange(low, high, b byte) bool {
	if int8(low) > int8(high) {
		low, high = high, low
	}
	return int8(m.fold(low)) <= int8(m.fold(b)) && int8(m.fold(b)) <= int8(m.fold(high))
}

func (m matcher) fold(b byte) byte {
	if m == folding && 'A' <= b && b <= 'Z' {
		return b + 'a' - 'A'
	}
	return b
}
