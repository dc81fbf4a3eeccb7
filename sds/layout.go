package sds

import "bytes"

// maxWindow is the most bytes that a Layout shows.
const maxWindow = 64 << 10

// A Layout describes a String's header and a window of its bytes. In memory,
// the last byte of the string is followed by a NUL and then Alloc-Len free bytes.
type Layout struct {
	_      struct{}
	Class  int    // 5, 8, 16, 32 or 64
	Header []byte // len, alloc and flags as stored; flags alone in class 5
	Len    int    // bytes in use
	Alloc  int    // bytes in use or free, without the header and the NUL
	From   int    // index of the first byte of Data
	Data   []byte // a copy of the window
}

// Layout describes s and up to count of its bytes, starting at from, in
// O(count). The window is cut to fit the string, and to 64 KiB.
func (s *String) Layout(from, count int) Layout {
	h := s.header()
	from = min(max(from, 0), h.length())
	count = min(max(count, 0), h.length()-from, maxWindow)
	return Layout{
		Class:  h.class().bits(),
		Header: bytes.Clone(h),
		Len:    h.length(),
		Alloc:  h.alloc(),
		From:   from,
		Data:   bytes.Clone(h.body()[from : from+count]),
	}
}
