package decimal

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseWeight(t *testing.T) {
	for text, want := range map[string]float64{"": 0, "\x00x": 0, " 1.5": 1.5, "2\x00x": 2, "0x10": 16, "-inf": math.Inf(-1)} {
		got, ok := ParseWeight(text)
		assert.True(t, ok, "%q", text)
		assert.Equal(t, want, got, "%q", text)
	}
	for _, text := range []string{" ", "1 ", "x", "nan", "1e400", "1e-400", "1e-308"} {
		_, ok := ParseWeight(text)
		assert.False(t, ok, "%q", text)
	}
}
