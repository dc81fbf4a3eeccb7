package object

import (
	"iter"
	"math/rand/v2"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/intset"
)

// A smallSet is a Set that is one block. It is an allocation of its own, so that
// the many sets which are hashtables of a few strings do not pay for it.
type smallSet struct {
	ints setIntset
	list setListpack // in use if its kind is listpack
	room []byte      // what reset was given, for a set whose first member is no integer
}

var smallSetSize = heapsize.Of[smallSet]()

func (s *smallSet) isListpack() bool { return s != nil && s.list.Kind() == packed.Listpack }

func (s *smallSet) spare() []byte {
	if s == nil {
		return nil
	}
	return s.room
}

// setIntset is a Set in the intset encoding.
type setIntset struct{ intset.Set }

// noMembers stands in for the block of a zero Set. It is never written.
var noMembers setIntset

func (*setIntset) encoding() Encoding { return EncodingIntset }

func (s *setIntset) contains(member string) bool {
	n, isInt := decimal.ParseInt(member)
	return isInt && s.Contains(n)
}

func (s *setIntset) remove(member string) bool {
	n, isInt := decimal.ParseInt(member)
	return isInt && s.Remove(n)
}

func (s *setIntset) pick(src rand.Source) string {
	n, _ := s.Random(src)
	return intText(n)
}

func (s *setIntset) members() iter.Seq[string] {
	return func(yield func(string) bool) {
		for n := range s.All() {
			if !yield(intText(n)) {
				return
			}
		}
	}
}

// longest returns the length of the longest member's text.
func (s *setIntset) longest() int {
	if s.Len() == 0 {
		return 0
	}
	lowest, _ := s.Get(0)
	highest, _ := s.Get(s.Len() - 1)
	return max(len(intText(lowest)), len(intText(highest)))
}

// setListpack is a Set in the listpack encoding: members in the order of their arrival.
type setListpack struct{ packed.List }

func (*setListpack) encoding() Encoding { return EncodingListpack }

func (s *setListpack) find(member string) packed.Pos { return s.Find(s.Front(), member, 0) }
func (s *setListpack) contains(member string) bool   { return s.find(member) != packed.None }
func (s *setListpack) members() iter.Seq[string]     { return s.All() }

func (s *setListpack) remove(member string) bool {
	p := s.find(member)
	s.DeleteAt(p, 1)
	return p != packed.None
}

func (s *setListpack) pick(src rand.Source) string {
	return entryText(s.At(s.Seek(randomBelow(src, s.Len()))))
}

func (s *Set) unpack(f form, b []byte) {
	if s.small == nil {
		s.small = new(smallSet)
	}
	if s.isTable() {
		s.table = memberTable{}
	}
	*s.small = smallSet{}
	if f == formListpack {
		s.small.list.Reset(packed.Listpack, b)
	} else {
		s.small.ints = setIntset{intset.Wrap(b)}
	}
}

func (s *Set) pack() (f form, b []byte, ok bool) {
	switch members := s.encoded().(type) {
	case *setIntset:
		return formIntset, members.Bytes(), true
	case *setListpack:
		return formListpack, members.Bytes(), true
	}
	return 0, nil, false
}

func (s *Set) reset(buf []byte) {
	s.unpack(formIntset, buf[:0])
	s.small.room = buf[:0]
}
