package dict

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

// ints is a table of integers beside the map that it should equal.
type ints struct {
	Table[int]
	hash  func(int) uint32
	model map[int]bool
}

func newInts(hash func(int) uint32) *ints { return &ints{hash: hash, model: map[int]bool{}} }

func identity(k int) uint32  { return uint32(k) }
func colliding(int) uint32   { return 7 }
func scattered(k int) uint32 { return uint32(rand.NewPCG(uint64(k), 1).Uint64()) }

func is(k int) func(int) bool { return func(e int) bool { return e == k } }

func (s *ints) add(k int) {
	if !s.model[k] {
		s.Insert(s.hash(k), k)
		s.model[k] = true
	}
}

func (s *ints) remove(k int) bool {
	delete(s.model, k)
	_, ok := s.Remove(s.hash(k), is(k))
	return ok
}

func (s *ints) fill(n int) *ints {
	for k := range n {
		s.add(k)
	}
	return s
}

func (s *ints) settle() *ints {
	for s.Rehash(100) {
	}
	return s
}

func TestTableAgreesWithAMap(t *testing.T) {
	for name, hash := range map[string]func(int) uint32{"scattered": scattered, "identity": identity, "colliding": colliding} {
		t.Run(name, func(t *testing.T) {
			testenv.Check(t, func(t *rapid.T) { t.Repeat(newInts(hash).actions()) })
		})
	}
}

var anyKey = rapid.IntRange(0, 150)

// churn adds or removes a run of keys, and returns those that it removed.
func (s *ints) churn(t *rapid.T, longest int) (removed []int) {
	from, n, add := anyKey.Draw(t, "from"), rapid.IntRange(1, longest).Draw(t, "n"), rapid.Bool().Draw(t, "add")
	for k := from; k < from+n; k++ {
		if add {
			s.add(k)
			continue
		}
		had := s.model[k]
		require.Equal(t, had, s.remove(k))
		removed = append(removed, k)
	}
	return removed
}

func (s *ints) actions() map[string]func(*rapid.T) {
	return map[string]func(*rapid.T){
		"write": func(t *rapid.T) { s.churn(t, 150) },
		"find": func(t *rapid.T) {
			k := anyKey.Draw(t, "key")
			require.Equal(t, s.model[k], s.Get(s.hash(k), is(k)) != nil)
			require.Equal(t, s.model[k], s.Find(s.hash(k), is(k)) != nil)
		},
		"rehash": func(t *rapid.T) { s.Rehash(rapid.Int().Draw(t, "n")) },
		"pause":  func(*rapid.T) { s.PauseResize() },
		"resume": func(*rapid.T) { s.ResumeResize() },
		"clone": func(*rapid.T) {
			original := s.Table
			s.Table = *s.Clone()
			for k := range s.model {
				original.Remove(s.hash(k), is(k))
			}
		},
		"random": func(t *rapid.T) {
			k, ok := s.Random(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			require.Equal(t, len(s.model) > 0, ok)
			require.Equal(t, ok, s.model[k])
		},
		"iterate while writing": func(t *rapid.T) {
			owed, seen := maps.Clone(s.model), map[int]bool{}
			for k := range s.All() {
				require.True(t, s.model[k] && !seen[k], "yielded %d", k)
				seen[k] = true
				delete(owed, k)
				for _, k := range s.churn(t, 3) {
					delete(owed, k)
					delete(seen, k)
				}
			}
			require.Empty(t, owed)
		},
		"scan while writing": func(t *rapid.T) {
			owed := maps.Clone(s.model)
			visit := func(k int) { delete(owed, k) }
			for cursor := s.Scan(0, visit); cursor != 0; cursor = s.Scan(cursor, visit) {
				if cursor%5 == 1 {
					for _, k := range s.churn(t, 150) {
						delete(owed, k)
					}
				}
			}
			require.Empty(t, owed)
		},
		"": func(t *rapid.T) {
			require.NoError(t, s.Check(s.hash))
			require.Equal(t, len(s.model), s.Len())
			got := map[int]bool{}
			for k := range s.Entries() {
				got[k] = true
			}
			require.True(t, maps.Equal(s.model, got))
		},
	}
}
