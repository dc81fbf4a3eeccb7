package decimal

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzParseInt(f *testing.F) {
	for _, s := range []string{
		"", "-", "0", "-0", "007", "+1", " 1", "1 ", "12", "-12", "1e3", "99999999999999999999",
		"9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		want, err := strconv.ParseInt(s, 10, 64)
		got, ok := ParseInt(s)
		require.Equal(t, err == nil && strconv.FormatInt(want, 10) == s, ok)
		if ok {
			require.Equal(t, want, got)
		}
	})
}
