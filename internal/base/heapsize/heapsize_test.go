package heapsize

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// slices.Grow rounds a capacity up to what the allocator really gave.
func TestAgreesWithTheAllocator(t *testing.T) {
	for n := 40; n < 80<<10; n += 7 {
		require.Equal(t, cap(slices.Grow([]byte(nil), n)), Bytes(n), "%d bytes", n)
	}
	const word = bits.UintSize / 8
	for n := 9; n < 6000; n += 3 {
		usable := word * cap(slices.Grow([]*int(nil), n))
		require.Contains(t, []int{usable, usable + headerSize}, Array[*int](n), "%d pointers", n)
	}
}
