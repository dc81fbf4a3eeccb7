package glob

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		pattern string
		yes, no []string
	}{
		{"", []string{""}, []string{"a"}},
		{"*", []string{"", "a/b"}, nil},
		{"**", []string{"a"}, []string{""}},
		{"h?llo", []string{"hello"}, []string{"hllo", "héllo", "Hello"}},
		{"h*llo*", []string{"hllo", "hellllo!"}, []string{"hell"}},
		{"*ab*abc", []string{"aabababc"}, []string{"abc", "ababcd"}},
		{"[ae]", []string{"a", "e"}, []string{"b", "ae"}},
		{"[^e]", []string{"a", "^"}, []string{"e", ""}},
		{"[c-a]", []string{"a", "b", "c"}, []string{"-", "d"}},
		{"[a-]", []string{"]", "_", "a"}, []string{"-"}},
		{`[\]]`, []string{"]"}, []string{`\`}},
		{"[]", nil, []string{"]", "[]", ""}},
		{"[^", []string{"x"}, []string{"xy"}},
		{"[ab", []string{"b"}, []string{"[ab"}},
		{"[a-\xff]", []string{"\x00", "\xff"}, []string{"b"}},
		{`\*\`, []string{`*\`}, []string{`a\`, "*"}},
	} {
		for _, s := range c.yes {
			assert.True(t, Match(c.pattern, s), "%q on %q", c.pattern, s)
		}
		for _, s := range c.no {
			assert.False(t, Match(c.pattern, s), "%q on %q", c.pattern, s)
		}
	}
}

func TestMatchFold(t *testing.T) {
	assert.True(t, MatchFold("MAX*[O-Q]oli[C]y", "maxmemory-policY"))
	assert.False(t, MatchFold("É", "é"))
}

// A matcher that tried every split between the stars would never finish.
func TestManyStars(t *testing.T) {
	pattern, s := strings.Repeat("a*", 5000)+"b", strings.Repeat("a", 20000)
	assert.False(t, Match(pattern, s))
	assert.True(t, Match(pattern, s+"b"))
}

// everySplit is the plain, exponential meaning of a star.
func everySplit(pattern, s string) bool {
	if rest, starred := strings.CutPrefix(pattern, "*"); starred {
		return everySplit(rest, s) || s != "" && everySplit(pattern, s[1:])
	}
	if s == "" {
		return pattern == ""
	}
	rest, ok := exact.token(pattern, s[0])
	return ok && everySplit(rest, s[1:])
}

func FuzzMatch(f *testing.F) {
	f.Add(`*a[^*]*\*?`, "baab**c")
	f.Fuzz(func(t *testing.T, pattern, s string) {
		if got := Match(pattern, s); s != "" && len(pattern)+len(s) <= 24 {
			require.Equal(t, everySplit(pattern, s), got)
		}
	})
}
