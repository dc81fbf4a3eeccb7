package memsize

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "12b": 12, "1k": 1000, "1KB": 1024, "64mb": 67108864, "2G": 2e9, "9223372036854775807": math.MaxInt64,
	} {
		got, ok := Parse(text)
		assert.True(t, ok, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "mb", "-1", "+1", "1.5gb", "1 mb", "1tb", "9223372036854775808", "9000000000gb"} {
		_, ok := Parse(text)
		assert.False(t, ok, text)
	}
}

func TestHuman(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0B", 1023: "1023B", 1536: "1.50K", 64 << 20: "64.00M", math.MaxInt64: "8.00E"} {
		assert.Equal(t, want, Human(bytes))
	}
}
