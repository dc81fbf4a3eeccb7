package intset

import "bytes"

// A Layout describes a Set's header and a window of its members.
type Layout struct {
	_       struct{}
	Header  []byte // as stored: four bytes of encoding, four of length
	Width   int    // the encoding: bytes in each member
	Len     int    // members in the whole set
	Size    int    // bytes in the whole set
	From    int    // index of the first of Members
	Members []MemberLayout
}

// A MemberLayout describes one member.
type MemberLayout struct {
	_      struct{}
	Offset int    // where it begins in the set's bytes
	Bytes  []byte // as stored
	Value  int64
}

// Layout describes the set and up to count of its members, starting at index
// from, in O(count). The window is cut to fit the set, and its bytes are copies.
func (s *Set) Layout(from, count int) Layout {
	b, e := s.Bytes(), s.encoding()
	from = min(max(from, 0), s.Len())
	members := make([]MemberLayout, min(max(count, 0), s.Len()-from))
	for n := range members {
		i := from + n
		members[n] = MemberLayout{
			Offset: e.offset(i),
			Bytes:  bytes.Clone(b[e.offset(i):e.offset(i+1)]),
			Value:  e.get(b, i),
		}
	}
	return Layout{
		Header:  bytes.Clone(b[:headerSize]),
		Width:   int(e),
		Len:     s.Len(),
		Size:    len(b),
		From:    from,
		Members: members,
	}
}
