package item

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnItemFollowsFromItsID(t *testing.T) {
	s := Of([]uint32{7, 0, 1<<31 - 1, 7})
	for i := range s.Len() {
		assert.Equal(t, fmt.Sprintf("key:%012d", s.At(i).ID), s.At(i).Key)
		assert.Len(t, s.At(i).Value, 16)
		assert.Len(t, s.WithValueSize(1024).At(i).Value, 1024)
	}
	assert.Equal(t, s.At(0), s.At(3))
	assert.NotEqual(t, s.At(0).Value, s.At(1).Value)
}

func TestAShuffleVisitsEachItemOnce(t *testing.T) {
	s := Shuffled(100, 200, 1)
	assert.Equal(t, Ascending(100, 200).ids, slices.Sorted(slices.Values(s.ids)))
	assert.Equal(t, s, Shuffled(100, 200, 1))
	assert.NotEqual(t, s, Shuffled(100, 200, 2))
}

func TestZipfWeighsAnItemByItsRank(t *testing.T) {
	counts := make([]float64, 100)
	for _, id := range Zipf(200_000, len(counts), 1).ids {
		counts[id]++
	}
	assert.InEpsilon(t, 1.986, counts[0]/counts[1], 0.05) // 2^0.99
	assert.InEpsilon(t, 9.772, counts[0]/counts[9], 0.05)
}
