package stream

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/listpack"
)

// addRange adds the entries first-0 to last-0.
func addRange(t testing.TB, s *Stream, first, last uint64, perNode int) *Stream {
	for ms := first; ms <= last; ms++ {
		require.NoError(t, s.Add(ID{Ms: ms}, []string{"n", "v"}, NodeLimits{Entries: perNode}))
	}
	return s
}

func packOf(items string) []byte {
	var l listpack.List
	for item := range strings.FieldsSeq(items) {
		l.PushBack(item)
	}
	return l.Bytes()
}

func TestANodeIsTheOneInThePackageDoc(t *testing.T) {
	var s Stream
	for _, e := range []Entry{{ID{1700, 0}, []string{"task", "wash"}}, {ID{1700, 1}, []string{"task", "dry"}}, {ID{1702, 0}, []string{"task", "fold"}}} {
		require.NoError(t, s.Add(e.ID, e.Fields, NodeLimits{}))
	}
	assert.Equal(t, packOf("3 0 1 task 0    2 0 0 wash 4    2 0 1 dry 4    2 2 0 fold 4"), s.newest.pack.Bytes())
}

func TestRefusalsChangeNothing(t *testing.T) {
	s := addRange(t, New(), 1, 3, 2)
	before := addRange(t, New(), 1, 3, 2)
	assert.ErrorIs(t, s.Add(ID{3, 0}, []string{"a", "b"}, NodeLimits{}), ErrIDTooSmall)
	assert.ErrorIs(t, New().Add(ID{}, []string{"a", "b"}, NodeLimits{}), ErrIDTooSmall)
	assert.ErrorIs(t, s.SetHistory(History{LastID: ID{2, 9}}), ErrIDTooSmall)
	for _, fields := range [][]string{nil, {"a"}, slices.Repeat([]string{strings.Repeat("x", 1<<20)}, 1026)} {
		assert.ErrorIs(t, s.Add(ID{4, 0}, fields, NodeLimits{}), ErrInvalidFields)
	}
	assert.ErrorContains(t, s.AppendNode(ID{3, 0}, packOf("1 0 1 n 0  2 0 0 v 4")), "out of order")
	assert.ErrorContains(t, s.AppendNode(ID{4, 0}, packOf("1 0 1 n 0  2 0 0 v 5")), "entry 0 is malformed")
	assert.Equal(t, before, s)
}

func TestNextIDCarriesAndEnds(t *testing.T) {
	var s Stream
	require.NoError(t, s.SetHistory(History{LastID: ID{5, math.MaxUint64}}))
	id, ok := s.NextID(5)
	assert.True(t, ok)
	assert.Equal(t, ID{6, 0}, id)
	require.NoError(t, s.SetHistory(History{LastID: MaxID()}))
	_, ok = s.NextID(math.MaxUint64)
	assert.False(t, ok)
}

func TestAnExactTrimGoesPastALateTombstone(t *testing.T) {
	for _, perNode := range []int{0, 1, 50, 100, 200} {
		s := addRange(t, addRange(t, New(), 1, 99, perNode), 1e6, 1e6, perNode)
		s.Delete(ID{Ms: 1e6})
		require.NoError(t, s.SetHistory(History{LastID: ID{Ms: 99}}))
		addRange(t, s, 100, 300, perNode)
		assert.Equal(t, 249, s.TrimMinID(ID{Ms: 250}, TrimOptions{}), "%d to a node", perNode)
		assert.Equal(t, ID{Ms: 250}, s.FirstID())
		assert.NoError(t, s.Check())
	}
}

func TestTrimOptions(t *testing.T) {
	for name, tc := range map[string]struct {
		maxLen  int
		options TrimOptions
		want    int
	}{
		"exact":             {5, TrimOptions{}, 25},
		"negative length":   {math.MinInt, TrimOptions{}, 30},
		"longer than it is": {math.MaxInt, TrimOptions{}, 0},
		"approximate":       {5, TrimOptions{Approx: true}, 20},
		"limited":           {5, TrimOptions{Limit: 19}, 10},
		"sparing":           {0, TrimOptions{Spare: func(id ID) bool { return id.Ms%3 == 0 }}, 20},
	} {
		s := addRange(t, New(), 1, 30, 10)
		assert.Equal(t, tc.want, s.TrimMaxLen(tc.maxLen, tc.options), name)
		assert.Equal(t, 30-tc.want, s.Len(), name)
		assert.NoError(t, s.Check(), name)
	}
}

func TestWhatIsDeletedNoLongerCounts(t *testing.T) {
	s := addRange(t, New(), 1, 3, 0)
	bare := s.MemoryUsage()
	g, _ := s.AddGroup("g")
	gone, _ := g.AddConsumer("gone")
	require.Len(t, slices.Collect(s.Deliver(g, gone, 0)), 3)
	require.True(t, g.DeleteConsumer("gone"))
	assert.Zero(t, g.Pending().Len())
	assert.Panics(t, func() { g.SetPending(Pending{Consumer: gone}) })

	s.AddGroup("other")
	require.True(t, s.DeleteGroup("g"))
	g.AddConsumer("late")
	require.NoError(t, s.Check())
	require.True(t, s.DeleteGroup("other"))
	assert.False(t, s.DeleteGroup("other"))
	assert.Equal(t, bare, s.MemoryUsage())
}

func TestCheckFindsDamage(t *testing.T) {
	for want, damage := range map[string]func(*Stream){
		"the length is 4":     func(s *Stream) { s.length++ },
		"is not the first ID": func(s *Stream) { s.firstID.Seq++ },
		"is before the entry": func(s *Stream) { s.history.LastID.Ms-- },
		"is stale":            func(s *Stream) { s.newest = s.oldest },
		"the nodes take":      func(s *Stream) { s.memory++ },
		"the groups take":     func(s *Stream) { s.groups.memory++ },
		"disagree":            func(s *Stream) { s.Group("g").pending.byID.Delete(ID{Ms: 1}.key()) },
	} {
		s := addRange(t, New(), 1, 3, 2)
		g, _ := s.AddGroup("g")
		c, _ := g.AddConsumer("c")
		g.SetPending(Pending{ID: ID{Ms: 1}, Consumer: c})
		damage(s)
		assert.ErrorContains(t, s.Check(), want)
	}
}

func FuzzAppendNode(f *testing.F) {
	f.Add("2 0 1 n 0  2 0 0 v 4  0 0 3 1 a b 6")
	f.Add("1 1 1 n 0  3 9 0 v 4  2 1 0 v 4")
	f.Add("0 1 2 a b 0  3 0 0 v w 5")
	f.Fuzz(func(t *testing.T, items string) {
		s := addRange(t, New(), 1, 2, 0)
		if s.AppendNode(ID{Ms: 3}, packOf(items)) != nil {
			return
		}
		require.NoError(t, s.Check())
		require.Len(t, slices.Collect(s.Backward()), s.Len())
		s.TrimMinID(s.TopID(), TrimOptions{})
		require.Equal(t, 1, s.Len())
		require.NoError(t, s.Check())
	})
}

func BenchmarkAdd(b *testing.B) {
	var s Stream
	fields := []string{"field", "value:0000000001"}
	b.ReportAllocs()
	for ms := uint64(1); b.Loop(); ms++ {
		if err := s.Add(ID{Ms: ms}, fields, NodeLimits{Entries: 100, Bytes: 4096}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(s.MemoryUsage())/float64(s.Len()), "B/entry")
}
