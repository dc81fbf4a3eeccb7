package bitmap

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

// digits is the model: a bitmap as text, a character to each bit.
func digits(b []byte) string {
	var text strings.Builder
	for _, c := range b {
		fmt.Fprintf(&text, "%08b", c)
	}
	return text.String()
}

// bitmaps have long stretches of one bit, which searches skip by the word.
var bitmaps = rapid.Custom(func(t *rapid.T) (b []byte) {
	for range rapid.IntRange(1, 5).Draw(t, "stretches") {
		fill := rapid.OneOf(rapid.Just[byte](0), rapid.Just[byte](0xff), rapid.Byte()).Draw(t, "fill")
		b = append(b, bytes.Repeat([]byte{fill}, rapid.IntRange(1, 40).Draw(t, "length"))...)
	}
	return b
})

func TestCountAndFind(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		b := bitmaps.Draw(t, "bitmap")
		text := digits(b)
		for range 20 {
			first := rapid.IntRange(0, len(text)-1).Draw(t, "first")
			last := len(text) - 1 - rapid.IntRange(0, len(text)-1-first).Draw(t, "short by")
			window := text[first : last+1]
			require.EqualValues(t, strings.Count(window, "1"), Count(b, int64(first), int64(last)))
			for _, digit := range "01" {
				want := strings.IndexRune(window, digit)
				if want >= 0 {
					want += first
				}
				require.EqualValues(t, want, Find(b, digit == '1', int64(first), int64(last)))
			}
		}
	})
}

func TestCombine(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		a, b := bitmaps.Draw(t, "a"), bitmaps.Draw(t, "b")
		b = b[:min(len(a), len(b))]
		and, or, xor, not := slices.Clone(a), slices.Clone(a), slices.Clone(a), slices.Clone(a)
		And(and, b)
		Or(or, b)
		Xor(xor, b)
		Not(not)
		b = append(b, make([]byte, len(a)-len(b))...)
		for i := range a {
			require.Equal(t, [4]byte{a[i] & b[i], a[i] | b[i], a[i] ^ b[i], ^a[i]}, [4]byte{and[i], or[i], xor[i], not[i]})
		}
	})
}

func TestFieldAgreesWithBigIntegers(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		for width := 1; width <= 64; width++ {
			f := Field{rapid.Int64Range(0, 30).Draw(t, "offset"), width, width == 64 || rapid.Bool().Draw(t, "signed")}
			modulus, low := new(big.Int).Lsh(big.NewInt(1), uint(width)), new(big.Int)
			if f.Signed {
				low.Neg(low.Rsh(modulus, 1))
			}
			high := new(big.Int).Add(low, new(big.Int).Sub(modulus, big.NewInt(1)))

			b := rapid.SliceOfN(rapid.Byte(), 12, 12).Draw(t, "bytes")
			old, n := digits(b), rapid.Int64().Draw(t, "n")
			f.Put(b, n)
			stored := fmt.Sprintf("%064b", uint64(n))[64-width:]
			require.Equal(t, old[:f.Offset]+stored+old[int(f.Offset)+width:], digits(b))

			value, _ := new(big.Int).SetString(stored, 2)
			if value.Cmp(high) > 0 {
				value.Sub(value, modulus)
			}
			require.Equal(t, value.Int64(), f.Get(b))

			delta := rapid.Int64().Draw(t, "delta")
			want, wantFits := new(big.Int).Add(value, big.NewInt(delta)), true
			if want.Cmp(high) > 0 {
				want, wantFits = high, false
			} else if want.Cmp(low) < 0 {
				want, wantFits = low, false
			}
			sum, fits := f.Add(value.Int64(), delta)
			require.Equal(t, want.Int64(), sum)
			require.Equal(t, wantFits, fits)
		}
	})
}

// The expected values are what BITFIELD's SET stores in Redis 7.0.15 under OVERFLOW SAT.
func TestClamp(t *testing.T) {
	i8, u8 := Field{Width: 8, Signed: true}, Field{Width: 8}
	for _, c := range []struct {
		field   Field
		n, want int64
	}{{i8, -128, -128}, {i8, -129, -128}, {i8, 128, 127}, {i8, math.MinInt64, 127}, {u8, 256, 255}, {u8, -1, 255}, {u8, 0, 0}} {
		got, fits := c.field.Clamp(c.n)
		assert.Equal(t, c.want, got, c)
		assert.Equal(t, c.n == c.want, fits, c)
	}
}

func BenchmarkCount(b *testing.B) {
	bitmap := bytes.Repeat([]byte{0x5a}, 64<<20)
	b.SetBytes(int64(len(bitmap)))
	for b.Loop() {
		Count(bitmap, 0, int64(len(bitmap))*8-1)
	}
}
