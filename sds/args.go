package sds

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The errors of SplitArgs.
var (
	ErrUnclosedQuote  = errors.New("unclosed quote")
	ErrTextAfterQuote = errors.New("a closing quote must be followed by a space")
)

const (
	spaces = " \t\n\r\v\f"

	// The byte escaped[i] is written as a backslash and escapes[i].
	escaped = "\n\r\t\a\b\\\""
	escapes = `nrtab\"`
)

// SplitArgs splits a typed line into arguments as redis-cli does, in O(n).
//
// White space separates arguments. Inside double quotes, \n, \r, \t, \a, \b and
// \xHH stand for bytes, and a backslash before anything else is dropped. Inside
// single quotes only \' is special. A quote may open in the middle of an
// argument, but must close at its end.
//
// It returns [ErrUnclosedQuote] or [ErrTextAfterQuote], wrapped with the number
// of the argument.
func SplitArgs(line string) ([]string, error) {
	var args []string
	for {
		line = strings.TrimLeft(line, spaces)
		if line == "" {
			return args, nil
		}
		arg, rest, err := cutArg(line)
		if err != nil {
			return nil, fmt.Errorf("argument %d: %w", len(args)+1, err)
		}
		args, line = append(args, arg), rest
	}
}

// cutArg reads the argument with which line begins.
func cutArg(line string) (arg, rest string, err error) {
	// As in Redis, \v and \f are skipped between arguments but do not end one.
	end := strings.IndexAny(line, " \t\n\r\"'")
	if end < 0 {
		return line, "", nil
	}
	quote := line[end]
	if quote != '"' && quote != '\'' {
		return line[:end], line[end:], nil
	}
	text := []byte(line[:end])
	for rest = line[end+1:]; rest != "" && rest[0] != quote; {
		b, size := unescape(rest, quote)
		text, rest = append(text, b), rest[size:]
	}
	switch {
	case rest == "":
		return "", "", ErrUnclosedQuote
	case len(rest) > 1 && strings.IndexByte(spaces, rest[1]) < 0:
		return "", "", ErrTextAfterQuote
	}
	return string(text), rest[1:], nil
}

// unescape returns the first byte that the quoted text s stands for, and how
// much of s spells it.
func unescape(s string, quote byte) (b byte, size int) {
	if s[0] != '\\' || len(s) == 1 || quote == '\'' && s[1] != '\'' {
		return s[0], 1
	}
	if s[1] == 'x' && len(s) >= 4 {
		if n, err := strconv.ParseUint(s[2:4], 16, 8); err == nil {
			return byte(n), 4
		}
	}
	if i := strings.IndexByte(escapes, s[1]); i >= 0 {
		return escaped[i], 2
	}
	return s[1], 2
}

// Quote returns s in double quotes as redis-cli prints it, in O(n). The result
// is printable ASCII, and [SplitArgs] reads it back as s.
func Quote(s string) string {
	const hex = "0123456789abcdef"
	out := append(make([]byte, 0, len(s)+2), '"')
	for _, b := range []byte(s) {
		switch i := strings.IndexByte(escaped, b); {
		case i >= 0:
			out = append(out, '\\', escapes[i])
		case b < ' ' || b > '~':
			out = append(out, '\\', 'x', hex[b>>4], hex[b&0xf])
		default:
			out = append(out, b)
		}
	}
	return string(append(out, '"'))
}
