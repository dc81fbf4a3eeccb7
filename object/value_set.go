package object

import (
	"fmt"
	"iter"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/intset"
)

// A Set is a collection of different strings, in one of two encodings:
//
//	intset      a sorted array, while every member is the canonical text of an int64
//	hashtable   a dict, once one is not, or there are more than its Limits allow
//
// Writing to an intset moves its members. The limit keeps it short, so that
// counts as O(1) here. The zero value is an empty set with the default limits.
type Set struct {
	header
	ints  intset.Set
	table *memberTable // nil until the set converts
}

// A Set's effects.
const (
	setAdd    = 1 // member
	setRemove = 2 // member
)

// NewSet returns an empty Set.
func NewSet(limits Limits) *Set { return newSet(newOwner(limits)) }

func newSet(o *owner) *Set { return &Set{header: header{owner: o}} }

// Type returns [TypeSet].
func (*Set) Type() Type { return TypeSet }

// Encoding returns intset or hashtable, in O(1).
func (s *Set) Encoding() Encoding {
	if s.table != nil {
		return EncodingHashtable
	}
	return EncodingIntset
}

// Len returns the number of members, in O(1).
func (s *Set) Len() int {
	if s.table != nil {
		return s.table.entries.Len()
	}
	return s.ints.Len()
}

// Contains reports whether member is in the set, in O(1).
func (s *Set) Contains(member string) bool {
	if s.table != nil {
		return s.table.contains(member)
	}
	n, isInt := decimal.ParseInt(member)
	return isInt && s.ints.Contains(n)
}

// Add puts member in the set, and reports whether it is new, in O(1).
func (s *Set) Add(member string) (added bool) {
	if added = s.insert(member); added {
		s.effect(setAdd).Text(member)
	}
	return added
}

func (s *Set) insert(member string) bool {
	if s.table != nil {
		return s.table.add(member)
	}
	n, isInt := decimal.ParseInt(member)
	if !isInt {
		s.convert()
		return s.table.add(member)
	}
	added := s.ints.Add(n)
	if added && s.ints.Len() > s.limits().SetMaxIntsetEntries {
		s.convert()
	}
	return added
}

// convert moves the members from the intset to a dict, for good.
func (s *Set) convert() {
	t := &memberTable{hasher: s.hasher()}
	t.entries.Reserve(s.Len())
	for member := range s.All() {
		t.add(member)
	}
	s.ints, s.table = intset.Set{}, t
}

// Remove takes member out of the set, and reports whether it was there, in O(1).
func (s *Set) Remove(member string) (removed bool) {
	if s.table != nil {
		removed = s.table.remove(member)
	} else if n, isInt := decimal.ParseInt(member); isInt {
		removed = s.ints.Remove(n)
	}
	if removed {
		s.effect(setRemove).Text(member)
	}
	return removed
}

// All yields the members, in O(n): an intset's in ascending order, a
// hashtable's in no order. The loop must not change s.
func (s *Set) All() iter.Seq[string] {
	if s.table != nil {
		return s.table.entries.Entries()
	}
	return func(yield func(string) bool) {
		for n := range s.ints.All() {
			if !yield(intText(n)) {
				return
			}
		}
	}
}

// Random returns any member, each as likely as the next, in O(1). It reports
// false if the set is empty.
func (s *Set) Random() (member string, ok bool) {
	if s.table != nil {
		return s.table.entries.Random(s.random())
	}
	if n, ok := s.ints.Random(s.random()); ok {
		return intText(n), true
	}
	return "", false
}

// Pop removes and returns the member that [Set.Random] picks, in O(1).
func (s *Set) Pop() (member string, ok bool) {
	member, ok = s.Random()
	return member, ok && s.Remove(member)
}

// Sample returns count different members at random, or all if there are no more.
// For a negative count it returns -count members, which may repeat. It is O(1) a
// member, and gives [ErrOutOfRange] past [MaxRepeats] or [ErrTooLarge].
func (s *Set) Sample(count int) ([]string, error) {
	p := population[string]{size: s.Len(), all: s.All(), random: s.random()}
	p.describe = func(member string) (string, int) { return member, len(member) }
	p.pick = func() string {
		member, _ := s.Random()
		return member
	}
	return p.sample(count)
}

// scan visits about count members. An intset is small, and is visited whole.
func (s *Set) scan(cursor uint64, count int, visit func(string)) (next uint64) {
	if s.table != nil {
		return scanTable(&s.table.entries, cursor, count, visit)
	}
	for member := range s.All() {
		visit(member)
	}
	return 0
}

// Clone returns a copy of s in the same encoding, in O(n).
func (s *Set) Clone() *Set { return s.clone(s.owner).(*Set) }

func (s *Set) clone(o *owner) Value {
	c := newSet(o)
	if s.table != nil {
		c.table = s.table.clone()
	} else {
		c.ints = *s.ints.Clone()
	}
	return c
}

var setSize = heapsize.Of[Set]()

// MemoryUsage returns the heap bytes of s and all it owns, in O(1).
func (s *Set) MemoryUsage() int {
	if s.table != nil {
		return setSize + s.table.memoryUsage()
	}
	return setSize + s.ints.MemoryUsage()
}

// Check verifies every invariant, in O(n).
func (s *Set) Check() error {
	if s.table == nil {
		return s.ints.Check()
	}
	if err := s.table.check(); err != nil {
		return err
	}
	seen := make(map[string]bool, s.Len())
	for member := range s.All() {
		if seen[member] {
			return fmt.Errorf("set: member %.64q occurs twice", member)
		}
		if len(member) > MaxLen {
			return ErrTooLarge
		}
		seen[member] = true
	}
	return nil
}

func (s *Set) rehashing() bool    { return s.table != nil && s.table.entries.Rehashing() }
func (s *Set) rehash(buckets int) { s.table.entries.Rehash(buckets) }

func (s *Set) replay(op byte, r *effect.Reader) error {
	member := alias.String(r.Bytes())
	if r.Err() == nil && (op == setAdd && s.Add(member) || op == setRemove && s.Remove(member)) {
		return nil
	}
	return effect.ErrBad
}
