package pattern

// cutItem splits off the start of a pattern that stands for one byte: a
// character, a class or a set.
func (m *Matcher) cutItem(pattern string) (item, rest string) {
	end := 1
	switch pattern[0] {
	case '%':
		if end++; len(pattern) == 1 {
			m.Fail("malformed pattern (ends with '%')")
		}
	case '[':
		if len(pattern) > 1 && pattern[1] == '^' {
			end++
		}
		// A ] that comes first is a member.
		for first := end; end < len(pattern) && (end == first || pattern[end] != ']'); end++ {
			if pattern[end] == '%' {
				end++
			}
		}
		if end++; end > len(pattern) {
			m.Fail("malformed pattern (missing ']')")
		}
	}
	return pattern[:end], pattern[end:]
}

func fits(item string, c byte) bool {
	switch {
	case item == ".":
		return true
	case len(item) == 1:
		return item[0] == c
	case item[0] == '%':
		return inClass(item[1], c)
	case item[1] == '^':
		return !inSet(item[2:], c)
	}
	return inSet(item[1:], c)
}

// inSet takes the members of a set, with the closing bracket.
func inSet(members string, c byte) bool {
	for len(members) > 1 {
		var found bool
		switch {
		case members[0] == '%':
			found, members = inClass(members[1], c), members[2:]
		case members[1] == '-' && len(members) > 3:
			found, members = members[0] <= c && c <= members[2], members[3:]
		default:
			found, members = members[0] == c, members[1:]
		}
		if found {
			return true
		}
	}
	return false
}

// inClass takes the letter after a %. A capital means the opposite, and what
// names no class stands for itself.
func inClass(class, c byte) bool {
	var in bool
	switch class | 0x20 {
	case 'a':
		in = isLetter(c)
	case 'c':
		in = c < ' ' || c == 0x7f
	case 'd':
		in = isDigit(c)
	case 'l':
		in = 'a' <= c && c <= 'z'
	case 'p':
		in = ' ' < c && c < 0x7f && !isLetter(c) && !isDigit(c)
	case 's':
		in = c == ' ' || '\t' <= c && c <= '\r'
	case 'u':
		in = 'A' <= c && c <= 'Z'
	case 'w':
		in = isLetter(c) || isDigit(c)
	case 'x':
		in = isDigit(c) || isLetter(c) && c|0x20 <= 'f'
	case 'z':
		in = c == 0
	default:
		return class == c
	}
	return in == (class >= 'a')
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
