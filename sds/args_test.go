package sds

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplitArgs(t *testing.T) {
	for line, want := range map[string][]string{
		" \t\r\n":               nil,
		"set  a\tb\r\n":         {"set", "a", "b"},
		`"" ''`:                 {"", ""},
		`"a b" 'c d'`:           {"a b", "c d"},
		`"\x41\xfF\x4g\x+1\x4"`: {"A\xffx4gx+1x4"},
		`"\n\r\t\a\b\\\"\q"`:    {"\n\r\t\a\b\\\"q"},
		`'it\'s \n \x41 "'`:     {`it's \n \x41 "`},
		`a\n b"c d"`:            {`a\n`, "bc d"},
		"\va\vb 茶":              {"a\vb", "茶"},
	} {
		got, err := SplitArgs(line)
		require.NoError(t, err, line)
		assert.Equal(t, want, got, line)
	}
	for line, want := range map[string]error{
		`a "b`: ErrUnclosedQuote, `a 'b\'`: ErrUnclosedQuote, `a "b\`: ErrUnclosedQuote,
		`a "b"c`: ErrTextAfterQuote, `a 'b''c'`: ErrTextAfterQuote,
	} {
		_, err := SplitArgs(line)
		assert.ErrorIs(t, err, want, line)
		assert.ErrorContains(t, err, "argument 2", line)
	}
}

func FuzzSplitArgs(f *testing.F) {
	f.Add(`set "a\x00\n" 'b\'' c` + "\x1b\xff")
	f.Fuzz(func(t *testing.T, line string) {
		quoted := Quote(line)
		require.False(t, strings.ContainsFunc(quoted, func(r rune) bool { return r < ' ' || r > '~' }))
		back, err := SplitArgs(quoted)
		require.NoError(t, err)
		require.Equal(t, []string{line}, back)

		args, _ := SplitArgs(line)
		require.LessOrEqual(t, len(strings.Join(args, " ")), len(line))
	})
}
