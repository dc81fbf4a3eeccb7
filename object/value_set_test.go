package object

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

var setTestMembers = rapid.SampledFrom([]string{
	"0", "1", "2", "3", "4", "-5", "70000", "-9223372036854775808", "9223372036854775808", "01", "-0", "a", "",
})

func TestSetConvertsPastItsLimit(t *testing.T) {
	var s Set
	for i := range 512 {
		s.Add(strconv.Itoa(i))
	}
	s.Add("0")
	assert.Equal(t, EncodingIntset, s.Encoding())
	s.Add("512")
	assert.Equal(t, EncodingHashtable, s.Encoding())
	assert.Equal(t, 513, s.Len())
}

func TestSetAgainstMap(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		limits := DefaultLimits()
		limits.SetMaxIntsetEntries = rapid.SampledFrom([]int{0, 2, 512}).Draw(t, "entries")
		limits.Listpacks = rapid.Bool().Draw(t, "listpacks")
		limits.SetMaxListpackEntries, limits.SetMaxListpackValue = rapid.SampledFrom([]int{4, 128}).Draw(t, "listpack entries"), 64
		s, model, encoding := NewSet(limits), map[string]bool{}, EncodingIntset
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				member := setTestMembers.Draw(t, "member")
				require.Equal(t, !model[member], s.Add(member))
				model[member] = true
				n, _ := strconv.ParseInt(member, 10, 64)
				if encoding == EncodingIntset && strconv.FormatInt(n, 10) != member {
					encoding = EncodingListpack
				}
				if encoding == EncodingIntset && len(model) > limits.SetMaxIntsetEntries ||
					encoding == EncodingListpack && (!limits.Listpacks || len(model) > limits.SetMaxListpackEntries) {
					encoding = EncodingHashtable
				}
			},
			"remove": func(t *rapid.T) {
				member := setTestMembers.Draw(t, "member")
				require.Equal(t, model[member], s.Contains(member))
				require.Equal(t, model[member], s.Remove(member))
				delete(model, member)
			},
			"pop": func(t *rapid.T) {
				member, ok := s.Pop()
				require.Equal(t, len(model) > 0, ok)
				require.Equal(t, ok, model[member])
				delete(model, member)
			},
			"clone": func(*rapid.T) {
				old := s
				s = old.Clone()
				old.Remove("1")
				old.Add("-1")
			},
			"": func(t *rapid.T) {
				require.NoError(t, s.Check())
				require.Equal(t, slices.Sorted(maps.Keys(model)), slices.Sorted(s.All()))
				require.Equal(t, len(model), s.Len())
				require.Equal(t, encoding, s.Encoding())
			},
		})
	})
}

func TestSetAlgebraAgainstCounting(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var sets []*Set
		holders := map[string]int{}
		for _, members := range rapid.SliceOfN(rapid.SliceOf(setTestMembers), 1, 6).Draw(t, "sets") {
			s := new(Set)
			for _, member := range members {
				if s.Add(member) {
					holders[member]++
				}
			}
			sets = append(sets, s)
		}
		var inter, diff []string
		union, first := slices.Sorted(maps.Keys(holders)), sets[0]
		for _, member := range union {
			if holders[member] == len(sets) {
				inter = append(inter, member)
			}
			if holders[member] == 1 && first.Contains(member) {
				diff = append(diff, member)
			}
		}
		require.Equal(t, inter, slices.Sorted(first.Inter(sets...).All()))
		require.Equal(t, union, slices.Sorted(first.Union(sets[1:]...).All()))
		require.Equal(t, diff, slices.Sorted(first.Diff(sets[1:]...).All()))
		require.Equal(t, diff, slices.Sorted(subtractByRemoving(nil, first, sets[1:]).All()))
		require.Zero(t, first.Diff(sets...).Len())
	})
}

func TestSetSamplesAreFair(t *testing.T) {
	const size, rounds = 12, 3000
	for _, prefix := range []string{"", "member"} {
		ks := newTestKeyspace(t, WithSeed(1))
		for i := range size {
			must(ks.SAdd("s", prefix+strconv.Itoa(i)))
		}
		for _, count := range []int{-5, 3, 8} {
			picked := map[string]int{}
			for range rounds {
				picks := must(ks.SRandMemberN("s", count))
				for _, member := range picks {
					picked[member]++
				}
				if slices.Sort(picks); count > 0 && len(slices.Compact(picks)) != count {
					t.Fatalf("%v are not %d different members", picks, count)
				}
			}
			require.Len(t, picked, size)
			for _, n := range picked {
				assert.InEpsilon(t, rounds*max(count, -count)/size, n, 0.12)
			}
		}
	}
}

func TestSetExtremeCounts(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.SAdd("s", "2", "1"))
	must(ks.SAdd("long", strings.Repeat("x", 1<<20)))
	assert.ErrorIs(t, errOf(ks.SRandMemberN("s", math.MinInt)), ErrOutOfRange)
	assert.ErrorIs(t, errOf(ks.SRandMemberN("s", -MaxRepeats-1)), ErrOutOfRange)
	assert.ErrorIs(t, errOf(ks.SRandMemberN("long", -513)), ErrTooLarge)
	assert.ErrorIs(t, errOf(ks.SPopN("s", -1)), ErrOutOfRange)
	assert.ErrorIs(t, errOf(ks.SInterCard(-1, "s")), ErrOutOfRange)
	assert.Equal(t, 2, must(ks.SInterCard(math.MaxInt, "s", "s")))
	assert.Equal(t, []string{"1", "2"}, must(ks.SRandMemberN("s", math.MaxInt)))
	assert.Equal(t, []string{"1", "2"}, must(ks.SPopN("s", math.MaxInt)))
	assert.ErrorIs(t, errOf(ks.SPop("s")), ErrNotFound)
	assert.ErrorIs(t, errOf(ks.SRandMember("s")), ErrNotFound)
}

func TestSetWritesThatFailChangeNothing(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.SAdd("s", "a"))
	must(ks.SAdd("other", "b"))
	require.NoError(t, ks.Set("text", "x"))
	assert.ErrorIs(t, errOf(ks.SMove("s", "text", "a")), ErrWrongType)
	for _, store := range []func(string, ...string) (int, error){ks.SInterStore, ks.SUnionStore, ks.SDiffStore} {
		assert.ErrorIs(t, errOf(store("s", "absent", "text")), ErrWrongType)
		assert.ErrorIs(t, errOf(store("s")), ErrInvalidArgument)
	}
	require.NoError(t, ks.SetMaxMemory(1, NoEviction))
	assert.ErrorIs(t, errOf(ks.SAdd("s", "b")), ErrOutOfMemory)
	assert.ErrorIs(t, errOf(ks.SUnionStore("s", "other")), ErrOutOfMemory)
	assert.Equal(t, []string{"a"}, must(ks.SMembers("s")))
	assert.Equal(t, "a", must(ks.SPop("s")), "removing needs no room")
}

func TestSMoveBetweenKeysThatShareAValue(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.SAdd("a", "1", "2"))
	must(ks.Copy("a", "b", 0, false))
	assert.True(t, must(ks.SMove("a", "b", "1")))
	assert.Equal(t, []string{"2"}, must(ks.SMembers("a")))
	assert.Equal(t, []string{"1", "2"}, must(ks.SMembers("b")))
}
