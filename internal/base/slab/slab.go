package slab

import (
	"slices"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/heapsize"
)

const (
	// MaxShared is the longest slot that shares a page with others.
	MaxShared = 512

	align      = 8
	offsetBits = 10
	maxPage    = align << offsetBits

	// A Ref with ownPage set is the number of a page that has one slot. The
	// others have 21 bits for the number, so later pages cannot be shared.
	ownPage        = 1 << 31
	lastSharedPage = ownPage>>offsetBits - 1
)

// A Ref names a slot of an [Arena]. No slot has the Ref 0.
type Ref uint32

func sharedRef(number uint32, offset int) Ref { return Ref(number<<offsetBits) | Ref(offset/align) }

func (r Ref) split() (number uint32, offset int) {
	if r&ownPage != 0 {
		return uint32(r &^ ownPage), 0
	}
	return uint32(r >> offsetBits), int(r&(1<<offsetBits-1)) * align
}

// An Arena hands out slots. The zero value is empty.
type Arena struct {
	pages    []page  // page n is at n-1, and the last is not vacant
	classes  []class // in order of size
	sizes    uint64  // a bit for each of the 64 sizes that has a class
	inUse    int     // the heap taken by slots that are in use
	heap     int     // the heap taken by all the pages' data
	overhead int     // the heap taken by the two slices above

	vacant    list // the page numbers that have no page
	vacancies uint32
}

// Round returns the length of the slot that holds n bytes.
func Round(n int) int { return max((n+align-1)&^(align-1), align) }

// Cost returns how much a slot for n bytes adds to [Arena.InUse].
func Cost(n int) int {
	if n > MaxShared {
		return heapsize.Bytes(n)
	}
	return Round(n)
}

// Alloc returns a slot of Round(n) bytes, which may hold anything, in O(1).
func (a *Arena) Alloc(n int) (Ref, []byte) {
	size := Round(n)
	if size > MaxShared {
		return a.allocOwn(size)
	}
	if !a.hasClass(size) {
		a.addClass(size)
	}
	c := a.class(size)
	if c.open == 0 && !a.addPage(c) {
		return a.allocOwn(size)
	}
	number := uint32(c.open)
	p := a.page(number)
	offset := p.take()
	if p.full() {
		c.open.remove(a, number)
	}
	c.used++
	a.inUse += size
	return sharedRef(number, offset), p.data[offset : offset+size : offset+size]
}

func (a *Arena) allocOwn(size int) (Ref, []byte) {
	data := make([]byte, size)
	a.inUse += heapsize.Bytes(size)
	return ownPage | Ref(a.install(page{data: data, used: 1})), data
}

// Bytes returns the whole of a slot, in O(1).
func (a *Arena) Bytes(r Ref) []byte {
	if r&ownPage != 0 {
		return a.pages[r&^ownPage-1].data
	}
	p, offset := &a.pages[r>>offsetBits-1], int(r&(1<<offsetBits-1))*align
	return p.data[offset : offset+int(p.size) : offset+int(p.size)]
}

// Text returns part of slot r as a string that never changes. It is a copy, unless
// the slot is longer than [MaxShared] and the part is at least half of it.
func (a *Arena) Text(r Ref, part []byte) string {
	if len(part) > MaxShared/2 {
		if whole := len(a.Bytes(r)); whole > MaxShared && len(part) >= whole/2 {
			return alias.String(part)
		}
	}
	return string(part)
}

// Free gives a slot back, in O(1).
func (a *Arena) Free(r Ref) {
	number, offset := r.split()
	p := a.page(number)
	if p.size == 0 {
		a.inUse -= heapsize.Bytes(len(p.data))
		a.discard(number)
		return
	}
	c := a.class(int(p.size))
	if p.full() {
		c.open.push(a, number)
	}
	p.give(offset)
	c.used--
	a.inUse -= int(p.size)
	// The last page with room stays, or a slot that comes and goes would make a
	// page each time.
	if p.used == 0 && (p.prev != 0 || p.next != 0) {
		c.open.remove(a, number)
		c.slots -= p.slots()
		a.discard(number)
	}
}

// InUse returns the heap bytes of the slots that are in use, in O(1).
func (a *Arena) InUse() int { return a.inUse }

// Overhead returns the heap bytes that describe the pages, in O(1).
func (a *Arena) Overhead() int { return a.overhead }

// MemoryUsage returns all the heap bytes that the arena owns, in O(1).
func (a *Arena) MemoryUsage() int { return a.heap + a.Overhead() }

// Clone returns an arena in which the same Refs name the same bytes, in O(n).
func (a *Arena) Clone() Arena {
	c := *a
	c.pages, c.classes = slices.Clone(a.pages), slices.Clone(a.classes)
	c.overhead = c.countOverhead()
	for i := range c.pages {
		if p := &c.pages[i]; p.data != nil {
			p.data = slices.Clip(slices.Clone(p.data))
		}
	}
	return c
}
