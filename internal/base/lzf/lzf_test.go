package lzf_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/base/lzf"
	"github.com/marrow/marrow/internal/test/testenv"
)

func unhex(t testing.TB, s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	require.NoError(t, err)
	return b
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func TestDecompressReadsRedis(t *testing.T) {
	// From the DUMP of each string in Redis 7.0.15.
	for text, compressed := range map[string]string{
		strings.Repeat("a", 300):     "016161e0ff00e01700016161",
		strings.Repeat("hello, ", 6): "0768656c6c6f2c2068e01706012c20",
	} {
		got, err := lzf.Decompress(unhex(t, compressed), len(text))
		require.NoError(t, err)
		assert.Equal(t, text, string(got))
	}
}

func TestCompressAppends(t *testing.T) {
	out, ok := lzf.Compress([]byte{0xaa}, []byte("aaaaaaaaaa"))
	assert.True(t, ok)
	assert.Equal(t, unhex(t, "aa 0061 e00000"), out)
}

func TestCompressRefusesWhatDoesNotShrink(t *testing.T) {
	for _, src := range [][]byte{nil, []byte("a"), []byte("aaaa"), noise(10000)} {
		out, ok := lzf.Compress([]byte("kept"), src)
		assert.False(t, ok)
		assert.Equal(t, "kept", string(out))
	}
}

func TestDecompressRefusesDamage(t *testing.T) {
	for _, c := range []struct {
		src  string
		size int
		want string
	}{
		{"0061", -1, "cannot expand"},
		{"0061", math.MaxInt, "cannot expand"},
		{"0061", 2, "expands to 1 bytes, not 2"},
		{"0061 2000", 3, "expands past 3 bytes at offset 2"},
		{"0161", 2, "offset 0 is cut short"},
		{"0061 20", 4, "offset 2 is cut short"},
		{"0061 e000", 10, "offset 2 is cut short"},
		{"0061 2001", 4, "reaches before the start"},
	} {
		_, err := lzf.Decompress(unhex(t, c.src), c.size)
		assert.ErrorIs(t, err, lzf.ErrCorrupt)
		assert.ErrorContains(t, err, c.want)
	}
}

func roundTrip(t require.TestingT, src []byte) {
	compressed, ok := lzf.Compress(nil, src)
	if ok {
		got, err := lzf.Decompress(compressed, len(src))
		require.NoError(t, err)
		require.True(t, bytes.Equal(src, got))
		require.Less(t, len(compressed), len(src))
	}
}

func TestRoundTrip(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var src []byte
		for range rapid.IntRange(0, 8).Draw(t, "runs") {
			phrase := rapid.SliceOf(rapid.Byte()).Draw(t, "phrase")
			src = append(src, bytes.Repeat(phrase, rapid.IntRange(1, 300).Draw(t, "times"))...)
		}
		roundTrip(t, src)
	})
}

func TestRepeatsReachBackExactly8KiB(t *testing.T) {
	for distance, reachable := range map[int]bool{8192: true, 8193: false} {
		src := append(noise(200), make([]byte, distance-200)...)
		src = append(src, noise(200)...)
		roundTrip(t, src)
		compressed, _ := lzf.Compress(nil, src)
		assert.Equal(t, reachable, len(compressed) < 400, "distance %d gave %d bytes", distance, len(compressed))
	}
}

func FuzzDecompress(f *testing.F) {
	f.Add(unhex(f, "0061 e00000"), 10)
	f.Fuzz(func(t *testing.T, src []byte, size int) {
		if out, err := lzf.Decompress(src, size); err == nil {
			require.Len(t, out, size)
			roundTrip(t, out)
		}
		roundTrip(t, src)
	})
}

func BenchmarkLZF(b *testing.B) {
	var src []byte
	for _, n := range noise(454) {
		src = append(append(src, "\x12\x10value:000000000"...), n)
	}
	compressed, _ := lzf.Compress(nil, src)
	b.Run("Compress", func(b *testing.B) {
		b.SetBytes(int64(len(src)))
		for b.Loop() {
			compressed, _ = lzf.Compress(compressed[:0], src)
		}
	})
	b.Run("Decompress", func(b *testing.B) {
		b.SetBytes(int64(len(src)))
		for b.Loop() {
			_, _ = lzf.Decompress(compressed, len(src))
		}
	})
}
