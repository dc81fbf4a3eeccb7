package object

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

func quicklistLimits(fill, depth int) Limits {
	l := DefaultLimits()
	l.ListMaxZiplistSize, l.ListCompressDepth = fill, depth
	return l
}

func linkedLimits(entries, value int) Limits {
	l := Redis30Limits()
	l.ListMaxZiplistEntries, l.ListMaxZiplistValue = entries, value
	return l
}

func listpackLimits(fill, depth int) Limits {
	l := quicklistLimits(fill, depth)
	l.Listpacks = true
	return l
}

var listTestLimits = map[string]Limits{
	"listpack":             listpackLimits(-2, 0),
	"there and back":       listpackLimits(4, 1),
	"one node":             DefaultLimits(),
	"a node each":          quicklistLimits(0, 0),
	"compressed nodes":     quicklistLimits(3, 1),
	"ziplist":              linkedLimits(1000, 1000),
	"converting by count":  linkedLimits(8, 1000),
	"converting by length": linkedLimits(1000, 64),
	"linkedlist":           linkedLimits(0, 0),
}

// A listMachine drives a list in a keyspace, a slice, and a replica that replays
// the list's effects in another encoding.
type listMachine struct {
	ks, replica *Keyspace
	log         streamLog
	model       []string
	outgrown    bool // the list has been past a ziplist's limits
}

func TestListAgainstASlice(t *testing.T) {
	for name, limits := range listTestLimits {
		t.Run(name, func(t *testing.T) {
			testenv.Check(t, func(t *rapid.T) {
				other := rapid.SampledFrom([]Limits{quicklistLimits(2, 1), linkedLimits(5, 64)}).Draw(t, "replica's limits")
				m := &listMachine{
					ks:      must(NewKeyspace(WithLimits(limits), WithShards(1))),
					replica: must(NewKeyspace(WithLimits(other), WithShards(1))),
				}
				defer m.ks.Close()
				defer m.replica.Close()
				setLog(m.ks, &m.log)
				t.Repeat(map[string]func(*rapid.T){
					"push": m.push, "push more": m.push, "push again": m.push, "pop": m.pop, "rotate": m.rotate,
					"set": m.set, "insert": m.insert, "remove": m.remove, "trim": m.trim, "read": m.read,
					"search": m.search, "": m.check,
				})
			})
		})
	}
}

var (
	listValues = rapid.SampledFrom([]string{
		"a", "b", "", "7", "007", "-9223372036854775808", strings.Repeat("x", 64), strings.Repeat("x", 65), strings.Repeat("y", 300),
	})
	listIndexes = rapid.OneOf(rapid.IntRange(-4, 4), rapid.IntRange(-30, 30), rapid.SampledFrom([]int{math.MinInt, math.MaxInt}))
	listEnds    = rapid.SampledFrom([]ListEnd{ListLeft, ListRight})
)

// covers reports whether index i lies from start to stop.
func (m *listMachine) covers(start, stop, i int) bool {
	from := func(bound int) int {
		if bound < 0 {
			return i - len(m.model)
		}
		return i
	}
	return from(start) >= start && from(stop) <= stop
}

func (m *listMachine) between(start, stop int) []string {
	kept := []string{}
	for i, v := range m.model {
		if m.covers(start, stop, i) {
			kept = append(kept, v)
		}
	}
	return kept
}

// matches returns the indexes of v, from the back if sign is negative.
func (m *listMachine) matches(v string, sign int) []int {
	found := []int{}
	for i := range m.model {
		if m.model[i] == v {
			found = append(found, i)
		}
	}
	if sign < 0 {
		slices.Reverse(found)
	}
	return found
}

func (m *listMachine) push(t *rapid.T) {
	values := rapid.SliceOfN(listValues, 1, 6).Draw(t, "values")
	if listEnds.Draw(t, "end") == ListRight {
		m.model = append(m.model, values...)
		require.Equal(t, len(m.model), must(m.ks.RPush("l", values...)))
		return
	}
	for _, v := range values {
		m.model = slices.Insert(m.model, 0, v)
	}
	require.Equal(t, len(m.model), must(m.ks.LPush("l", values...)))
}

func (m *listMachine) pop(t *rapid.T) {
	end, count := listEnds.Draw(t, "end"), rapid.IntRange(1, 5).Draw(t, "count")
	_, popped, err := m.ks.LMPop(end, count, "l")
	if len(m.model) == 0 {
		require.ErrorIs(t, err, ErrNotFound)
		return
	}
	if end == ListRight {
		slices.Reverse(m.model)
		defer func() { slices.Reverse(m.model) }()
	}
	n := min(count, len(m.model))
	require.Equal(t, m.model[:n], popped)
	m.model = m.model[n:]
}

func (m *listMachine) rotate(t *rapid.T) {
	from, n := listEnds.Draw(t, "from"), len(m.model)
	moved, err := m.ks.LMove("l", "l", from, 1-from)
	switch {
	case n == 0:
		require.ErrorIs(t, err, ErrNotFound)
	case from == ListLeft:
		require.Equal(t, m.model[0], moved)
		m.model = append(m.model[1:], moved)
	default:
		require.Equal(t, m.model[n-1], moved)
		m.model = slices.Insert(m.model[:n-1], 0, moved)
	}
}

func (m *listMachine) set(t *rapid.T) {
	index, v := listIndexes.Draw(t, "index"), listValues.Draw(t, "value")
	want := ErrOutOfRange
	if len(m.model) == 0 {
		want = ErrNotFound
	}
	for i := range m.model {
		if m.covers(index, index, i) {
			m.model[i], want = v, nil
		}
	}
	require.Equal(t, want, m.ks.LSet("l", index, v))
}

func (m *listMachine) insert(t *rapid.T) {
	pivot, v, after := listValues.Draw(t, "pivot"), listValues.Draw(t, "value"), rapid.IntRange(0, 1).Draw(t, "after")
	want := -min(len(m.model), 1)
	if i := slices.Index(m.model, pivot); i >= 0 {
		m.model = slices.Insert(m.model, i+after, v)
		want = len(m.model)
	}
	require.Equal(t, want, must(m.ks.LInsert("l", []ListSide{ListBefore, ListAfter}[after], pivot, v)))
}

func (m *listMachine) remove(t *rapid.T) {
	v, count := listValues.Draw(t, "value"), listIndexes.Draw(t, "count")
	doomed := m.matches(v, count)
	if count != 0 && count > -len(doomed) && count < len(doomed) {
		doomed = doomed[:max(count, -count)]
	}
	slices.Sort(doomed)
	for _, i := range slices.Backward(doomed) {
		m.model = slices.Delete(m.model, i, i+1)
	}
	require.Equal(t, len(doomed), must(m.ks.LRem("l", count, v)))
}

func (m *listMachine) trim(t *rapid.T) {
	start, stop := listIndexes.Draw(t, "start"), -2
	if rapid.Bool().Draw(t, "anywhere") {
		stop = listIndexes.Draw(t, "stop")
	}
	m.model = m.between(start, stop)
	require.NoError(t, m.ks.LTrim("l", start, stop))
}

func (m *listMachine) read(t *rapid.T) {
	start, stop := listIndexes.Draw(t, "start"), listIndexes.Draw(t, "stop")
	require.Equal(t, m.between(start, stop), must(m.ks.LRange("l", start, stop)))
	if want := m.between(start, start); len(want) == 1 {
		require.Equal(t, want[0], must(m.ks.LIndex("l", start)))
	} else {
		require.ErrorIs(t, errOf(m.ks.LIndex("l", start)), ErrNotFound)
	}
}

func (m *listMachine) search(t *rapid.T) {
	v, count := listValues.Draw(t, "value"), rapid.IntRange(0, 3).Draw(t, "count")
	args := LPosArgs{Rank: rapid.IntRange(-3, 3).Draw(t, "rank"), MaxLen: rapid.IntRange(0, 12).Draw(t, "maxlen")}
	want := slices.DeleteFunc(m.matches(v, args.Rank), func(i int) bool {
		if args.Rank < 0 {
			i = len(m.model) - 1 - i
		}
		return args.MaxLen > 0 && i >= args.MaxLen
	})
	want = want[min(max(args.Rank, -args.Rank, 1)-1, len(want)):]
	if count > 0 {
		want = want[:min(count, len(want))]
	}
	require.Equal(t, want, must(m.ks.LPosCount("l", v, count, args)))
}

func (m *listMachine) check(t *rapid.T) {
	require.NoError(t, m.log.drainInto(m.replica))
	require.NoError(t, checkKeyspace(m.ks))
	want := append([]string{}, m.model...)
	require.Equal(t, want, must(m.replica.LRange("l", 0, -1)), "the replica differs")
	if len(want) == 0 {
		require.Zero(t, must(m.ks.Exists("l"))+must(m.replica.Exists("l")))
		m.outgrown = false
		return
	}

	l := must(m.ks.Value("l")).(*List)
	require.NoError(t, l.Check())
	require.Equal(t, want, slices.Collect(l.All()))
	slices.Reverse(want)
	require.Equal(t, want, slices.Collect(l.Backward()))

	limits, encoding := m.ks.Limits(), EncodingQuicklist
	m.outgrown = m.outgrown || len(want) > limits.ListMaxZiplistEntries ||
		slices.ContainsFunc(want, func(v string) bool { return len(v) > limits.ListMaxZiplistValue })
	if limits.ListLinked {
		encoding = map[bool]Encoding{false: EncodingZiplist, true: EncodingLinkedList}[m.outgrown]
	}
	if limits.Listpacks && (limits.ListMaxZiplistSize < 0 || len(want) <= limits.ListMaxZiplistSize) {
		// Just when it goes back is compared with Redis, in value_encoding_test.go.
		require.Contains(t, []Encoding{EncodingListpack, EncodingQuicklist}, l.Encoding())
		return
	}
	require.Equal(t, encoding, l.Encoding())
}
