package decimal

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseFloatAndBound(t *testing.T) {
	inf := math.Inf(1)
	for text, want := range map[string]float64{
		"1": 1, "+1.5": 1.5, ".5": 0.5, "5.": 5, "007": 7, "1E3": 1000, "0e999": 0, "-0.0": 0,
		"0x10": 16, "0x1e": 30, "0X.8": 0.5, "-0x1p-1": -0.5, "0x0p5": 0, "5e-324": 5e-324,
		"inf": inf, "+INF": inf, "-Infinity": -inf, "9007199254740993": 1 << 53,
	} {
		for _, parse := range []func(string) (float64, bool){ParseFloat, ParseBound} {
			got, ok := parse(text)
			assert.True(t, ok, text)
			assert.Equal(t, want, got, text)
		}
	}
	for text, want := range map[string]float64{"": 0, " 1": 1, "1\x00x": 1, "1e999": inf, "-1e999": -inf, "1e-999": 0, "0xep-9999": 0} {
		_, ok := ParseFloat(text)
		assert.False(t, ok, text)
		got, ok := ParseBound(text)
		assert.True(t, ok, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"nan", "-NaN", " ", "1 ", "1_0", "0x1_0", "0x", "1e", "e1", ".", "-", "--1", "infin", "0b1", "1,5"} {
		_, ok := ParseBound(text)
		assert.False(t, ok, text)
		_, ok = ParseFloat(text)
		assert.False(t, ok, text)
	}
}

// The texts are what printf '%.17g' gives.
func TestAppendFloat(t *testing.T) {
	for want, f := range map[string]float64{
		"0": 0, "-0": math.Copysign(0, -1), "-3": -3, "1.5": 1.5, "0.10000000000000001": 0.1,
		"10000000000000000": 1e16, "1e+17": 1e17, "0.0001": 1e-4, "1.0000000000000001e-05": 1e-5,
		"1.7976931348623157e+308": math.MaxFloat64, "4.9406564584124654e-324": 5e-324,
		"inf": math.Inf(1), "-inf": math.Inf(-1),
	} {
		assert.Equal(t, want, string(AppendFloat(nil, f)))
	}
}

func FuzzParseFloat(f *testing.F) {
	for _, seed := range []string{"1.5", "-inf", "0x1.8p3", "1e-320"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if want, ok := ParseFloat(text); ok {
			got, ok := ParseFloat(string(AppendFloat(nil, want)))
			require.True(t, ok)
			require.Equal(t, math.Float64bits(want), math.Float64bits(got))
		}
	})
}
