package float80

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parse(t *testing.T, s string) Float {
	t.Helper()
	f, ok := Parse(s)
	require.True(t, ok, "%.40q", s)
	return f
}

// The sums are the replies of Redis 7.0.15 on x86.
func TestAdd(t *testing.T) {
	for _, c := range [][3]string{
		{"2.6", "7.3", "9.9"},
		{"1000000", "0.1", "1000000.10000000000002274"},
		{"5.0e3", "2E+2", "5200"},
		{"+.5", "-5.", "-4.5"},
		{"0X1.8P1", "0x.8", "3.5"},
		{"-0", "-1e-30", "0"},
		{"0e99999999999999999999", "6e-18", "0.00000000000000001"},
		{"0x1p-18", "0", "0.00000381469726562"},
		{"0x3p-18", "0", "0.00001144409179688"},
		{"18446744073709551615", "2", "18446744073709551616"},
		{"1e30", "0", "1000000000000000000024696061952"},
		{"2e-4951", "1", "1"},
		{strings.Repeat("0", maxText-1) + "1", "1", "2"},
	} {
		sum, finite := Add(parse(t, c[0]), parse(t, c[1]))
		assert.True(t, finite)
		assert.Equal(t, c[2], sum.String(), "%.40s + %s", c[0], c[1])
	}
}

func TestInfiniteSums(t *testing.T) {
	for _, c := range [][2]string{{"inf", "1"}, {"INFINITY", "-Inf"}, {"1e4932", "1e4932"}} {
		_, finite := Add(parse(t, c[0]), parse(t, c[1]))
		assert.False(t, finite, c)
	}
	assert.Equal(t, "inf", parse(t, "+inf").String())
	assert.Equal(t, "-inf", parse(t, "-inf").String())
}

func TestParseRefuses(t *testing.T) {
	for _, s := range []string{
		"", " 1", "1 ", "1\x00", ".", "-", "--1", "1e", "1e+", "e1", "1.2.3", "1_0", "1,5", "0x", "0x1p", "0b1",
		"nan", "infin", "İnf", "1.2e4932", "1e-4951", "0x1p16384", "0x1p-16446",
		"1e999999999999999999999", "1e-999999999", "0x1p999999999999", strings.Repeat("0", maxText+1),
	} {
		_, ok := Parse(s)
		assert.False(t, ok, "%.40q", s)
	}
}

func TestFromFloat64(t *testing.T) {
	f, ok := FromFloat64(0.1)
	assert.True(t, ok)
	assert.Equal(t, "0.1", f.String())
	f, _ = FromFloat64(math.Inf(1))
	assert.True(t, f.IsInf())
	_, ok = FromFloat64(math.NaN())
	assert.False(t, ok)
}

// Whatever INCRBYFLOAT stores, it must be able to read again.
func FuzzParse(f *testing.F) {
	for _, s := range []string{"-1.5e-7", "0x1.fp16383", "inf"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if x, ok := Parse(s); ok {
			require.Equal(t, x.String(), parse(t, x.String()).String())
		}
	})
}
