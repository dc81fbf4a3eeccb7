package lcs

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

func TestGivesTheRunsThatRedisDoes(t *testing.T) {
	require.Equal(t, []Run{{4, 5, 4}, {2, 0, 2}}, Runs("ohmytext", "mynewtext"))
	require.Empty(t, Runs("", "abc"))
}

func longest(a, b string) int {
	switch {
	case a == "" || b == "":
		return 0
	case a[0] == b[0]:
		return 1 + longest(a[1:], b[1:])
	}
	return max(longest(a[1:], b), longest(a, b[1:]))
}

func TestRunsAreCommonAndLongest(t *testing.T) {
	text := rapid.StringMatching(`[abc]{0,9}`)
	testenv.Check(t, func(t *rapid.T) {
		a, b := text.Draw(t, "a"), text.Draw(t, "b")
		total, endA, endB := 0, len(a), len(b)
		for _, r := range Runs(a, b) {
			require.Equal(t, a[:endA][r.A:][:r.Len], b[:endB][r.B:][:r.Len])
			total, endA, endB = total+r.Len, r.A, r.B
		}
		require.Equal(t, longest(a, b), total)
	})
}
