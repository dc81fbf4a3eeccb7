package object

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/test/testenv"
)

func zsetLimits(entries, value int) Limits {
	l := DefaultLimits()
	l.ZSetMaxZiplistEntries, l.ZSetMaxZiplistValue = entries, value
	return l
}

// A zsetMachine is a sorted set beside the map that it should equal.
type zsetMachine struct {
	z         *ZSet
	limits    Limits
	model     map[string]float64
	converted bool
	scores    *rapid.Generator[float64]
	flat      bool // all scores are equal
}

var (
	zsetAnyMember = rapid.SampledFrom([]string{"", "a", "ab", "b", "c", "d", "\x00", "\xff", "1", "10", "2", "-7", "007", "a long member"})
	zsetAnyIndex  = rapid.OneOf(rapid.IntRange(-12, 12), rapid.IntRange(0, 3), rapid.SampledFrom([]int{math.MinInt, math.MaxInt}))
)

func (m *zsetMachine) sorted(rev bool) []Z {
	var all []Z
	for member, score := range m.model {
		all = append(all, Z{score, member})
	}
	slices.SortFunc(all, func(a, b Z) int { return cmp.Or(cmp.Compare(a.Score, b.Score), cmp.Compare(a.Member, b.Member)) })
	if rev {
		slices.Reverse(all)
	}
	return all
}

func (m *zsetMachine) set(member string, score float64) {
	_, present := m.model[member]
	m.model[member] = score
	m.converted = m.converted || !present && (len(m.model) > m.limits.ZSetMaxZiplistEntries || len(member) > m.limits.ZSetMaxZiplistValue)
}

func (m *zsetMachine) add(t *rapid.T) {
	for range rapid.IntRange(1, 5).Draw(t, "n") {
		member, score := zsetAnyMember.Draw(t, "member"), m.scores.Draw(t, "score")
		_, present := m.model[member]
		require.Equal(t, !present, must(m.z.Add(member, score)))
		m.set(member, score)
	}
}

func (m *zsetMachine) incr(t *rapid.T) {
	member, delta := zsetAnyMember.Draw(t, "member"), m.scores.Draw(t, "delta")
	got, err := m.z.IncrBy(member, delta)
	if want := m.model[member] + delta; math.IsNaN(want) {
		require.ErrorIs(t, err, ErrScoreNaN)
	} else {
		require.Equal(t, want, got)
		m.set(member, want)
	}
}

func zsetWithin[T cmp.Ordered](v, low, high T, openLow, openHigh bool) bool {
	return low <= v && v <= high && (!openLow || v != low) && (!openHigh || v != high)
}

// interval draws an interval, and returns it with the members that it holds.
func (m *zsetMachine) interval(t *rapid.T, rev bool) (in ZInterval, want []Z) {
	var holds func(rank int, z Z) bool
	openLow, openHigh := rapid.Bool().Draw(t, "("), rapid.Bool().Draw(t, ")")
	switch {
	case rapid.Bool().Draw(t, "by rank"):
		r := RankRange{zsetAnyIndex.Draw(t, "start"), zsetAnyIndex.Draw(t, "stop")}
		like := func(bound, rank int) int {
			if bound < 0 {
				return rank - len(m.model)
			}
			return rank
		}
		in, holds = r, func(rank int, _ Z) bool { return r.Start <= like(r.Start, rank) && like(r.Stop, rank) <= r.Stop }
	case m.flat:
		r := LexRange{zsetAnyMember.Draw(t, "min"), zsetAnyMember.Draw(t, "max"), openLow, openHigh, rapid.Bool().Draw(t, "+")}
		high := map[bool]string{false: r.Max, true: "\xff\xff"}[r.NoMax]
		in, holds = r, func(_ int, z Z) bool { return zsetWithin(z.Member, r.Min, high, openLow, openHigh) }
	default:
		r := ScoreRange{m.scores.Draw(t, "min"), m.scores.Draw(t, "max"), openLow, openHigh}
		in, holds = r, func(_ int, z Z) bool { return zsetWithin(z.Score, r.Min, r.Max, openLow, openHigh) }
	}
	for rank, z := range m.sorted(rev) {
		if holds(rank, z) {
			want = append(want, z)
		}
	}
	return in, want
}

func (m *zsetMachine) read(t *rapid.T) {
	args := ZRangeArgs{Rev: rapid.Bool().Draw(t, "rev"), Offset: zsetAnyIndex.Draw(t, "offset"), Count: zsetAnyIndex.Draw(t, "count")}
	in, held := m.interval(t, args.Rev)
	args.By = in
	var want []Z
	for i, z := range held {
		if args.Offset >= 0 && i >= args.Offset && (args.Count <= 0 || len(want) < args.Count) {
			want = append(want, z)
		}
	}
	require.Equal(t, len(held), m.z.Count(in))
	require.Equal(t, want, slices.Collect(m.z.Range(args)))
}

func (m *zsetMachine) forget(gone []Z) {
	for _, z := range gone {
		delete(m.model, z.Member)
	}
}

func (m *zsetMachine) removeRange(t *rapid.T) {
	in, want := m.interval(t, false)
	require.Equal(t, len(want), m.z.RemoveRange(in))
	m.forget(want)
}

func (m *zsetMachine) pop(t *rapid.T) {
	end, count := rapid.SampledFrom([]ZEnd{ZMin, ZMax}).Draw(t, "end"), zsetAnyIndex.Draw(t, "count")
	want := m.sorted(end == ZMax)[:min(max(count, 0), len(m.model))]
	require.True(t, slices.Equal(want, m.z.Pop(end, count)))
	m.forget(want)
}

func (m *zsetMachine) remove(t *rapid.T) {
	member := zsetAnyMember.Draw(t, "member")
	_, present := m.model[member]
	require.Equal(t, present, m.z.Remove(member))
	delete(m.model, member)
}

func (m *zsetMachine) sample(t *rapid.T) {
	count := rapid.IntRange(-5, 15).Draw(t, "count")
	picks := must(m.z.Sample(count))
	require.Subset(t, m.sorted(false), picks)
	if zsetSort(picks); count >= 0 || len(m.model) == 0 {
		require.Len(t, slices.Compact(picks), min(max(count, 0), len(m.model)))
	} else {
		require.Len(t, picks, -count)
	}
}

func (m *zsetMachine) check(t *rapid.T) {
	require.NoError(t, m.z.Check())
	require.Equal(t, m.converted, m.z.Encoding() == EncodingSkiplist)
	require.Equal(t, m.sorted(false), slices.Collect(m.z.All()))
	require.Equal(t, m.sorted(true), slices.Collect(m.z.Backward()))
	for want, z := range m.sorted(false) {
		rank, _ := m.z.Rank(z.Member)
		score, _ := m.z.Score(z.Member)
		require.True(t, rank == want && score == z.Score, "%q has rank %d and score %g", z.Member, rank, score)
	}
}

func TestZSetAgreesWithAMapInBothEncodings(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		m := &zsetMachine{model: map[string]float64{}, flat: rapid.Bool().Draw(t, "flat"), scores: rapid.Just(0.0)}
		if !m.flat {
			m.scores = rapid.SampledFrom([]float64{0, 1, -1, 0.1, 2.5, 1e17, 1 << 62, 1e19, 5e-324, math.Inf(1), math.Inf(-1)})
		}
		m.limits = zsetLimits(rapid.SampledFrom([]int{128, 6, 0}).Draw(t, "entries"), rapid.SampledFrom([]int{64, 3}).Draw(t, "value"))
		m.limits.Listpacks = rapid.Bool().Draw(t, "listpacks")
		m.z = NewZSet(m.limits)
		t.Repeat(map[string]func(*rapid.T){
			"add": m.add, "add again": m.add, "incr": m.incr, "read": m.read, "remove": m.remove,
			"remove range": m.removeRange, "pop": m.pop, "sample": m.sample, "": m.check,
			"clone": func(*rapid.T) {
				original := m.z
				m.z = original.Clone()
				original.RemoveRange(nil)
			},
		})
	})
}

func TestZSetConvertsPastTheDefaultLimits(t *testing.T) {
	var many, long ZSet
	for i := range 128 {
		must(many.Add(fmt.Sprint(i), 1))
	}
	must(many.Add("0", 2))
	must(long.Add(strings.Repeat("x", 64), 1))
	for _, z := range []*ZSet{&many, &long} {
		assert.Equal(t, EncodingZiplist, z.Encoding())
	}
	must(many.Add("128", 1))
	must(long.Add(strings.Repeat("x", 65), 1))
	for _, z := range []*ZSet{&many, &long} {
		z.RemoveRange(nil)
		assert.Equal(t, EncodingSkiplist, z.Encoding())
	}
}

// The entries are those in what Redis 7.0.15 gives for DUMP.
func TestZSetStoresScoresAsRedisDoes(t *testing.T) {
	for want, score := range map[string]float64{
		"0": math.Copysign(0, -1), "0.10000000000000001": 0.1, "1.5": 1.5, "100000000000000000": 1e17,
		"4611686018427387904": 1 << 62, "5e+18": 5e18, "inf": math.Inf(1),
	} {
		var z ZSet
		must(z.Add("m", score))
		assert.Equal(t, []string{"m", want}, slices.Collect(z.small.list.All()))
	}
}

func TestZSetCheckFindsDamage(t *testing.T) {
	for want, entries := range map[string]string{
		"no score": "a 1 b", "not a number": "a x", "twice": "a 1 a 2", "out of order": "b 1 a 1",
	} {
		var z ZSet
		for _, entry := range strings.Fields(entries) {
			z.small.list.PushBack(entry)
		}
		assert.ErrorContains(t, z.Check(), want)
	}
	z := newZSetOf(newOwner(zsetLimits(0, 0)), []Z{{1, "a"}})
	z.large.list.Delete(1, "a")
	assert.ErrorContains(t, z.Check(), "different nodes")
}

func FuzzZSetReplay(f *testing.F) {
	f.Add(new(effect.Writer).Op(zsetPut).Text("d").Float(math.NaN()).Record())
	f.Add(new(effect.Writer).Op(zsetPut).Text("d").Float(2).Op(zsetRemove).Text("a").Record())
	f.Add(new(effect.Writer).Op(zsetRemoveRanks).Int(1).Int(math.MaxInt).Record())
	f.Fuzz(func(t *testing.T, record []byte) {
		z := newZSetOf(newOwner(zsetLimits(3, 8)), []Z{{1, "a"}, {2, "b"}, {3, "c"}})
		for r := effect.NewReader(record); r.Len() > 0 && z.replay(r.Op(), r) == nil; {
		}
		require.NoError(t, z.Check())
	})
}
