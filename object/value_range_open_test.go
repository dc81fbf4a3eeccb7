package object_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

func TestOpenRangesOfSortedSets(t *testing.T) {
	ks := emptyKeyspace(t)
	for i, score := range []float64{math.Inf(-1), 2, math.Inf(1)} {
		member := []string{"", "m", "\xff\xff"}[i]
		_, err := ks.ZAdd("score", object.Z{Score: score, Member: "amz"[i : i+1]})
		require.NoError(t, err)
		_, err = ks.ZAdd("lex", object.Z{Member: member})
		require.NoError(t, err)
	}
	for _, tc := range []struct {
		key  string
		by   object.ZInterval
		want string
	}{
		{"score", object.ScoreAtLeast(2), "m,z"}, {"score", object.ScoreAbove(2), "z"},
		{"score", object.ScoreAtMost(2), "a,m"}, {"score", object.ScoreBelow(2), "a"},
		{"lex", object.LexAtLeast("m"), "m,\xff\xff,"}, {"lex", object.LexAbove("m"), "\xff\xff,"},
		{"lex", object.LexAtMost("m"), ",m,"}, {"lex", object.LexBelow("m"), ","},
		{"score", object.RankFrom(1), "m,z"}, {"score", object.RankFrom(-1), "z"},
	} {
		members, err := ks.ZRangeArgs(tc.key, object.ZRangeArgs{By: tc.by})
		require.NoError(t, err)
		assert.Equal(t, strings.Split(strings.TrimSuffix(tc.want, ","), ","), members, "%+v", tc.by)
	}
}

func TestOpenRangesOfBits(t *testing.T) {
	ks := emptyKeyspace(t)
	require.NoError(t, ks.Set("k", "\x0f\xff\xff"))
	count, err := ks.BitCountArgs("k", object.BitCountFrom(1, object.InBytes))
	require.NoError(t, err)
	assert.EqualValues(t, 16, count)
	first, err := ks.BitPosArgs("k", false, object.BitPosFrom(4, object.InBits))
	require.NoError(t, err)
	assert.EqualValues(t, 24, first)
}
