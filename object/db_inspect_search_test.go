package object_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

func TestInspectSearchesByScore(t *testing.T) {
	ks, err := object.NewKeyspace()
	require.NoError(t, err)
	defer ks.Close()
	for i := range 200 {
		_, err := ks.ZAdd("z", object.Z{Score: float64(10 * i), Member: strconv.Itoa(i)})
		require.NoError(t, err)
	}
	for score, rank := range map[float64]int{-1: 0, 500: 50, 505: 51, 5000: 200} {
		in, err := ks.Inspect("z", object.InspectArgs{Search: true, ByScore: true, Score: score})
		require.NoError(t, err)
		require.NotEmpty(t, in.Path, score)
		assert.Equal(t, rank, in.Path[len(in.Path)-1].From+1, score)
		assert.Equal(t, max(0, rank-9), in.Skiplist.Nodes[0].Rank, "the window ends where the search does")
	}
}

func TestInspectReachesEveryEntryOfEveryNode(t *testing.T) {
	limits := object.DefaultLimits()
	limits.ListMaxZiplistSize, limits.ListCompressDepth = 100, 1
	ks, err := object.NewKeyspace(object.WithLimits(limits))
	require.NoError(t, err)
	defer ks.Close()
	for i := range 300 {
		_, err := ks.RPush("l", "element number "+strconv.Itoa(i))
		require.NoError(t, err)
	}
	whole, err := ks.Inspect("l", object.InspectArgs{})
	require.NoError(t, err)
	require.True(t, whole.Quicklist.Nodes[1].Compressed)

	in, err := ks.Inspect("l", object.InspectArgs{InNode: true, Node: 1, From: 99})
	require.NoError(t, err)
	require.Len(t, in.Ziplist.Entries, 1)
	assert.Equal(t, "element number 199", string(in.Ziplist.Entries[0].Payload))
	for _, node := range []int{-1, 3} {
		in, err = ks.Inspect("l", object.InspectArgs{InNode: true, Node: node})
		require.NoError(t, err)
		assert.Nil(t, in.Ziplist)
	}
}
