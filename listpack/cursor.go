package listpack

import (
	"strconv"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A Cursor marks one entry of a list, so that the entry can be read in place
// and its neighbours reached in O(1). Stepping off either end gives the zero
// Cursor, on which only Valid may be called.
//
// A cursor survives PushBack, Grow, Clip and writes to later entries. After any
// other write it must not be used. Cursors on the same entry are equal.
type Cursor struct {
	list   *List
	offset int
}

// Front returns a cursor on the first entry, if there is one, in O(1).
func (l *List) Front() Cursor {
	if l.count == 0 {
		return Cursor{}
	}
	return Cursor{l, headerSize}
}

// Back returns a cursor on the last entry, if there is one, in O(1).
func (l *List) Back() Cursor { return Cursor{l, l.Size() - 1}.Prev() }

// Seek returns a cursor on entry i, if there is one, counting from the back if i
// is negative. It walks from the nearer end, in O(entries).
func (l *List) Seek(i int) Cursor {
	if i < 0 {
		i += l.count
	}
	if i < 0 || i >= l.count {
		return Cursor{}
	}
	return Cursor{l, l.offsetOf(i)}
}

// Valid reports whether c is on an entry, in O(1).
func (c Cursor) Valid() bool { return c.list != nil }

// Next returns a cursor on the following entry, in O(1).
func (c Cursor) Next() Cursor {
	c.offset += entrySize(c.rest())
	if c.list.block[c.offset] == endMark {
		return Cursor{}
	}
	return c
}

// Prev returns a cursor on the preceding entry, in O(1).
func (c Cursor) Prev() Cursor {
	if c.offset == headerSize {
		return Cursor{}
	}
	c.offset -= lastEntrySize(c.list.block[:c.offset])
	return c
}

// Skip returns a cursor n entries further on, or back if n is negative, in
// O(|n|).
func (c Cursor) Skip(n int) Cursor {
	for ; n > 0 && c.Valid(); n-- {
		c = c.Next()
	}
	for ; n < 0 && c.Valid(); n++ {
		c = c.Prev()
	}
	return c
}

// Int returns the entry if it is stored as an integer, in O(1).
func (c Cursor) Int() (n int64, ok bool) { return decodeInt(c.rest()) }

// String returns a copy of the entry's text, in O(its size).
func (c Cursor) String() string {
	if n, ok := c.Int(); ok {
		return strconv.FormatInt(n, 10)
	}
	return string(c.data())
}

// AppendTo appends the entry's text to dst, in O(its size).
func (c Cursor) AppendTo(dst []byte) []byte {
	if n, ok := c.Int(); ok {
		return strconv.AppendInt(dst, n, 10)
	}
	return append(dst, c.data()...)
}

// Equal reports whether the entry's text is v, in O(len(v)) and without
// allocating.
func (c Cursor) Equal(v string) bool {
	if n, ok := c.Int(); ok {
		m, ok := decimal.ParseInt(v)
		return ok && m == n
	}
	return string(c.data()) == v
}

// SetInt replaces the entry with n. That costs O(1) if the entry keeps its size,
// as a counter mostly does, and O(bytes) if not. c itself remains usable.
func (c Cursor) SetInt(n int64) {
	var buf [maxOverhead]byte
	entry, size := appendInt(buf[:0], n), entrySize(c.rest())
	if len(entry) == size {
		copy(c.rest(), entry)
		return
	}
	c.list.splice(c.offset, c.offset+size, entry, 0)
}

func (c Cursor) rest() []byte { return c.list.block[c.offset:] }

func (c Cursor) data() []byte {
	encoding, data := measure(c.rest())
	return c.rest()[encoding : encoding+data]
}
