package object

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBitOpsThatSingleOutAKeyOrABit(t *testing.T) {
	ks := newTestKeyspace(t)
	ops := []struct {
		run  func(destination string, keys ...string) (int, error)
		sets func(first bool, others int) bool
	}{
		{ks.BitOpDiff, func(first bool, others int) bool { return first && others == 0 }},
		{ks.BitOpDiff1, func(first bool, others int) bool { return !first && others > 0 }},
		{ks.BitOpAndOr, func(first bool, others int) bool { return first && others > 0 }},
		{ks.BitOpOne, func(first bool, others int) bool { return first && others == 0 || !first && others == 1 }},
	}
	random := rand.NewChaCha8([32]byte{})
	for _, lengths := range [][]int{{3, 9, 0}, {17, 8, 17}, {0, 1, 1}, {4097, 8200, 4096}} {
		keys, sources := []string{"a", "b", "c"}, make([][]byte, 3)
		for i, key := range keys {
			sources[i] = make([]byte, slices.Max(lengths))
			_, _ = random.Read(sources[i][:lengths[i]])
			require.NoError(t, ks.SetBytes(key, sources[i][:lengths[i]]))
		}
		for n, op := range ops {
			want := make([]byte, slices.Max(lengths))
			for i := range 8 * len(want) {
				bit := func(key int) int { return int(sources[key][i/8] >> (i % 8) & 1) }
				if op.sets(bit(0) == 1, bit(1)+bit(2)) {
					want[i/8] |= 1 << (i % 8)
				}
			}
			assert.Equal(t, len(want), must(op.run("result", keys...)))
			assert.Equal(t, want, must(ks.GetBytes("result")), "operation %d on lengths %v", n, lengths)
		}
	}
	assert.ErrorIs(t, errOf(ks.BitOpDiff("result", "a")), ErrInvalidArgument)
}
