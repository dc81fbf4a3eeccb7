package object

import (
	"cmp"
	"iter"
	"slices"
)

// Inter returns a new set of the members of s that are in all the others. It
// is O(the smallest set × the number of sets).
func (s *Set) Inter(others ...*Set) *Set { return intersectSets(s.owner, s.and(others)) }

// Union returns a new set of the members of s and of all the others, in
// O(all their members).
func (s *Set) Union(others ...*Set) *Set { return uniteSets(s.owner, s.and(others)) }

// Diff returns a new set of the members of s that are in none of the others,
// in at most O(all their members).
func (s *Set) Diff(others ...*Set) *Set { return subtractSets(s.owner, s.and(others)) }

func (s *Set) and(others []*Set) []*Set { return append([]*Set{s}, others...) }

// A setOperation makes a new set out of one or more, and may reorder the slice.
type setOperation func(o *owner, sets []*Set) *Set

func intersectSets(o *owner, sets []*Set) *Set {
	result, members := newSet(o), slices.Collect(commonMembers(sets))
	// Redis 8 gathers these in a listpack, and turns that into an intset if it can.
	if l := result.limits(); l.Listpacks && sets[0].Encoding() != EncodingIntset && !fitsIntset(members, l) {
		result.toListpack()
	}
	for _, member := range members {
		result.insert(member)
	}
	return result
}

// commonMembers walks the smallest set. It asks the others smallest first too,
// as those are the likeliest to turn a member down.
func commonMembers(sets []*Set) iter.Seq[string] {
	slices.SortStableFunc(sets, compareSetSizes)
	return func(yield func(string) bool) {
		for member := range sets[0].All() {
			lacks := func(s *Set) bool { return s != sets[0] && !s.Contains(member) }
			if !slices.ContainsFunc(sets[1:], lacks) && !yield(member) {
				return
			}
		}
	}
}

func compareSetSizes(a, b *Set) int { return cmp.Compare(a.Len(), b.Len()) }

func uniteSets(o *owner, sets []*Set) *Set {
	result := newSet(o)
	for _, s := range sets {
		for member := range s.All() {
			result.insert(member)
		}
	}
	return result
}

// subtractSets picks the cheaper of two methods, as Redis does. Probing suits a
// small first set, and removing suits a great many others.
func subtractSets(o *owner, sets []*Set) *Set {
	first := sets[0]
	if first.Len() == 0 || slices.Contains(sets[1:], first) {
		return newSet(o)
	}
	sets = slices.DeleteFunc(sets, func(s *Set) bool { return s.Len() == 0 })
	var probes, removals int64
	for _, s := range sets {
		probes += int64(first.Len())
		removals += int64(s.Len())
	}
	// Probing is counted at half, since it stops at the first set to say yes.
	if probes/2 <= removals {
		return subtractByProbing(o, first, sets[1:])
	}
	return subtractByRemoving(o, first, sets[1:])
}

func subtractByProbing(o *owner, first *Set, others []*Set) *Set {
	slices.SortFunc(others, func(a, b *Set) int { return compareSetSizes(b, a) })
	result := newSet(o)
	for member := range first.All() {
		if !slices.ContainsFunc(others, func(s *Set) bool { return s.Contains(member) }) {
			result.insert(member)
		}
	}
	return result
}

func subtractByRemoving(o *owner, first *Set, others []*Set) *Set {
	result := uniteSets(o, []*Set{first})
	for _, s := range others {
		if result.Len() == 0 {
			break
		}
		for member := range s.All() {
			result.Remove(member)
		}
	}
	return result
}
