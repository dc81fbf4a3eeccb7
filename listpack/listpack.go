package listpack

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/marrow/marrow/internal/base/heapsize"
)

// MaxSize is the most bytes that a List can take. A write that could pass it
// panics.
const MaxSize = math.MaxInt32

const (
	headerSize   = 6
	countOffset  = 4
	unknownCount = math.MaxUint16
)

var emptyBlock = [...]byte{headerSize + 1, 0, 0, 0, 0, 0, endMark}

// A List is a listpack. The zero value is an empty list.
type List struct {
	block []byte // nil until the first write
	count int
}

// New returns an empty list, in O(1).
func New() *List { return new(List) }

// Len returns the number of entries, in O(1).
func (l *List) Len() int { return l.count }

// Size returns the length of [List.Bytes], in O(1).
func (l *List) Size() int { return max(len(l.block), len(emptyBlock)) }

// Bytes returns the list as Redis stores it, in O(1). The bytes are valid until
// the next write, and must not be changed.
func (l *List) Bytes() []byte {
	if l.block == nil {
		return slices.Clone(emptyBlock[:])
	}
	return slices.Clip(l.block)
}

// MemoryUsage returns the heap taken by the list's bytes and spare capacity, in
// O(1).
func (l *List) MemoryUsage() int { return heapsize.Bytes(cap(l.block)) }

// Clone returns a copy of the list, in O(bytes).
func (l *List) Clone() *List { return &List{block: slices.Clone(l.block), count: l.count} }

// Get returns entry i, counting from the back if i is negative. It costs what
// [List.At] does.
func (l *List) Get(i int) (v string, ok bool) {
	c := l.Seek(i)
	if !c.Valid() {
		return "", false
	}
	return c.String(), true
}

// All yields the entries from front to back, each in O(its size). The list must
// not be written meanwhile.
func (l *List) All() iter.Seq[string] {
	return func(yield func(string) bool) {
		for c := l.Front(); c.Valid() && yield(c.String()); {
			c = c.Next()
		}
	}
}

// Backward is like [List.All], from back to front.
func (l *List) Backward() iter.Seq[string] {
	return func(yield func(string) bool) {
		for c := l.Back(); c.Valid() && yield(c.String()); {
			c = c.Prev()
		}
	}
}

// PushBack appends v, in amortised O(len(v)).
func (l *List) PushBack(v string) {
	l.Grow(len(v) + maxOverhead)
	l.pushed(appendEntry(l.block[:len(l.block)-1], v))
}

// PushBackInt appends n, in amortised O(1). It is PushBack of n's decimal text.
func (l *List) PushBackInt(n int64) {
	l.Grow(maxOverhead)
	l.pushed(appendInt(l.block[:len(l.block)-1], n))
}

// pushed adopts a block in which a new entry has overwritten the end mark.
func (l *List) pushed(block []byte) {
	l.block = append(block, endMark)
	l.count++
	l.writeHeader()
}

// PushFront puts v before the first entry, in O(bytes).
func (l *List) PushFront(v string) { l.Insert(0, v) }

// Insert puts v before entry i, in O(bytes); i == Len() appends. It panics if i
// is out of range.
func (l *List) Insert(i int, v string) {
	l.mustHold("Insert", i, 0)
	at := l.offsetOf(i)
	var buf [64]byte
	l.splice(at, at, appendEntry(buf[:0], v), +1)
}

// Replace sets entry i to v, in O(bytes). It panics if i is out of range.
func (l *List) Replace(i int, v string) {
	l.mustHold("Replace", i, 1)
	at := l.offsetOf(i)
	var buf [64]byte
	l.splice(at, at+entrySize(l.block[at:]), appendEntry(buf[:0], v), 0)
}

// Delete removes n entries from i, in O(bytes). It panics unless all exist.
func (l *List) Delete(i, n int) {
	l.mustHold("Delete", i, n)
	l.splice(l.offsetOf(i), l.offsetOf(i+n), nil, -n)
}

// Grow makes room for n more bytes, in O(bytes) if it has to move them. It
// panics if n is negative or would take the list past [MaxSize].
func (l *List) Grow(n int) {
	if uint(n) >= uint(cap(l.block)-len(l.block)) {
		l.grow(n)
	}
}

func (l *List) grow(n int) {
	if n < 0 || n > MaxSize-l.Size() {
		panic(fmt.Sprintf("listpack: cannot grow a list of %d bytes by %d", l.Size(), n))
	}
	if l.block == nil {
		l.block = emptyBlock[:] // full, so it is copied below and never written
		n = max(n, 1)
	}
	l.block = slices.Grow(l.block, n)
	l.block = l.block[:len(l.block):min(cap(l.block), MaxSize)]
}

// Clip gives spare capacity back to the heap, in O(bytes).
func (l *List) Clip() {
	if heapsize.Bytes(len(l.block)) < l.MemoryUsage() {
		l.block = slices.Clone(l.block)
	}
}

// splice replaces the bytes from start to end, which changes the number of
// entries by added. No other entry needs mending, as none describes another.
func (l *List) splice(start, end int, entries []byte, added int) {
	l.Grow(max(0, len(entries)-(end-start)))
	l.block = slices.Replace(l.block, start, end, entries...)
	l.count += added
	l.writeHeader()
}

func (l *List) writeHeader() {
	binary.LittleEndian.PutUint32(l.block, uint32(len(l.block)))
	binary.LittleEndian.PutUint16(l.block[countOffset:], uint16(min(l.count, unknownCount)))
}

// offsetOf returns where entry i begins, or the end mark if i == Len().
func (l *List) offsetOf(i int) int {
	if i < l.count/2 {
		at := headerSize
		for range i {
			at += entrySize(l.block[at:])
		}
		return at
	}
	at := l.Size() - 1
	for range l.count - i {
		at -= lastEntrySize(l.block[:at])
	}
	return at
}

func (l *List) mustHold(method string, i, n int) {
	if i < 0 || n < 0 || i > l.count || n > l.count-i {
		panic(fmt.Sprintf("listpack: %s of %d entries at index %d is out of range with length %d", method, n, i, l.count))
	}
}
