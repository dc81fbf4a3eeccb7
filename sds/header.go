package sds

import "github.com/marrow/marrow/internal/base/fixed"

// A class says which of the five headers a string has. Its value is what the
// low bits of the flags byte hold.
type class byte

const (
	class5 class = iota
	class8
	class16
	class32
	class64

	classBits = 3
	classMask = 1<<classBits - 1
)

// classFor returns the smallest class whose fields can hold n.
func classFor(n int) class {
	switch {
	case n < 1<<5:
		return class5
	case fixed.Fits[uint8](n):
		return class8
	case fixed.Fits[uint16](n):
		return class16
	case fixed.Fits[uint32](n):
		return class32
	}
	return class64
}

// width returns the bytes in each of the len and alloc fields: 0, 1, 2, 4 or 8.
func (c class) width() int { return 1 << c >> 1 }

// headerSize counts len, alloc and flags.
func (c class) headerSize() int { return 2*c.width() + 1 }

// bits returns the number by which the class is known.
func (c class) bits() int { return max(5, 8*c.width()) }

// A header is the start of a string's allocation. The slice's length covers the
// header alone, and its capacity the whole allocation. Its end is thus where
// C's sds pointer points, with the flags one byte before and the text after.
type header []byte

// emptyHeader describes the zero String. It is never written to.
var emptyHeader = newHeader(class8, 0, 0)

// newHeader allocates an empty string of alloc bytes, with room for reserve.
func newHeader(c class, alloc, reserve int) header {
	h := make(header, c.headerSize(), c.headerSize()+reserve+1)
	h[len(h)-1] = byte(c)
	h.setAlloc(alloc)
	return h
}

func (h header) flags() byte  { return h[len(h)-1] }
func (h header) class() class { return class(h.flags() & classMask) }

// body returns all of the allocation that follows the header.
func (h header) body() []byte { return h[len(h):cap(h)] }

func (h header) length() int {
	if h.class() == class5 {
		return int(h.flags() >> classBits)
	}
	return int(fixed.Get[uint64](h[:len(h)/2]))
}

// alloc returns the longest that the string can be without growing.
func (h header) alloc() int {
	if h.class() == class5 {
		return h.length()
	}
	return int(fixed.Get[uint64](h[len(h)/2 : len(h)-1]))
}

// setLength records the length, and puts the NUL after it.
func (h header) setLength(n int) {
	if h.class() == class5 {
		h[0] = byte(n)<<classBits | byte(class5)
	} else {
		fixed.Put(h[:len(h)/2], n)
	}
	h.body()[n] = 0
}

func (h header) setAlloc(n int) { fixed.Put(h[len(h)/2:len(h)-1], n) }
