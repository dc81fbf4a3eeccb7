package slab

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"reflect"
	"slices"

	"github.com/marrow/marrow/internal/base/heapsize"
)

type page struct {
	data       []byte // nil if the page's number is vacant
	size       uint16 // of a slot, or 0 if the page is one long slot
	used       uint16 // slots
	free       uint16 // 1 + the offset of the slot that was freed last, or 0
	fresh      uint16 // the offset from which no slot has ever been used
	prev, next uint32 // in its class's list of pages with room, or the vacant list
}

// A class is the pages whose slots have one size.
type class struct {
	size        uint16
	open        list // its pages that have room
	used, slots int32
}

var pageSize, classSize = int(reflect.TypeFor[page]().Size()), int(reflect.TypeFor[class]().Size())

func (a *Arena) page(number uint32) *page { return &a.pages[number-1] }

func (p *page) slots() int32 { return int32(len(p.data) / int(p.size)) }
func (p *page) full() bool   { return p.free == 0 && int(p.fresh) == len(p.data) }

// take returns the offset of a slot. The page must not be full.
func (p *page) take() (offset int) {
	p.used++
	if p.free == 0 {
		p.fresh += p.size
		return int(p.fresh - p.size)
	}
	offset = int(p.free - 1)
	p.free = binary.LittleEndian.Uint16(p.data[offset:])
	return offset
}

func (p *page) give(offset int) {
	p.used--
	binary.LittleEndian.PutUint16(p.data[offset:], p.free)
	p.free = uint16(offset + 1)
}

// offsets yields the offset of each slot that is in use.
func (p page) offsets() iter.Seq[int] {
	return func(yield func(int) bool) {
		var freed [maxPage / align]bool
		for f := p.free; f != 0 && !freed[f/align]; f = binary.LittleEndian.Uint16(p.data[f-1:]) {
			freed[f/align] = true
		}
		for offset := 0; offset < int(p.fresh); offset += int(p.size) {
			if !freed[offset/align] && !yield(offset) {
				return
			}
		}
	}
}

// class returns the class of a slot size, which must have one.
func (a *Arena) class(size int) *class { return &a.classes[a.classIndex(size)] }

func (a *Arena) classIndex(size int) int { return bits.OnesCount64(a.sizes & (sizeBit(size) - 1)) }
func (a *Arena) hasClass(size int) bool  { return a.sizes&sizeBit(size) != 0 }
func sizeBit(size int) uint64            { return 1 << ((uint(size)/align - 1) % 64) }

func (a *Arena) addClass(size int) {
	a.sizes |= sizeBit(size)
	a.classes = slices.Insert(a.classes, a.classIndex(size), class{size: uint16(size)})
	a.overhead = a.countOverhead()
}

// mostSlots returns the most slots that the class's next page may have. A page
// has room for 96 bytes at least, since describing it takes 40, and a class doubles
// until its pages have 512.
func (c *class) mostSlots() int {
	const growth, smallest, small = 8, 96, 512
	size := int(c.size)
	inUse := int(c.used) * size
	return max(1, min(max(inUse/growth, min(inUse, small), smallest), maxPage)/size)
}

// addPage gives a class a page with room, unless page numbers have run out.
func (a *Arena) addPage(c *class) bool {
	if a.nextNumber() > lastSharedPage {
		return false
	}
	// Go rounds the page itself up to a size class. Take the count of slots, near
	// the most allowed, that loses least to that.
	size, most := int(c.size), c.mostSlots()
	best := most
	for n := most - 1; n >= most-most/4; n-- {
		if heapsize.Bytes(n*size)*best < heapsize.Bytes(best*size)*n {
			best = n
		}
	}
	c.open.push(a, a.install(page{data: make([]byte, best*size), size: c.size}))
	c.slots += int32(best)
	return true
}

func (a *Arena) nextNumber() uint32 {
	if a.vacant != 0 {
		return uint32(a.vacant)
	}
	return uint32(len(a.pages) + 1)
}

// install gives p a number.
func (a *Arena) install(p page) uint32 {
	number := a.nextNumber()
	if a.vacant != 0 {
		a.vacant.remove(a, number)
		a.vacancies--
	} else {
		if len(a.pages) == cap(a.pages) {
			a.refit(len(a.pages) + 1)
		}
		a.pages = append(a.pages, page{})
	}
	*a.page(number) = p
	a.heap += heapsize.Bytes(len(p.data))
	return number
}

// discard lets go of a page that is in no list.
func (a *Arena) discard(number uint32) {
	a.heap -= heapsize.Bytes(len(a.page(number).data))
	*a.page(number) = page{}
	a.vacant.push(a, number)
	a.vacancies++
	for last := len(a.pages); last > 0 && a.pages[last-1].data == nil; last-- {
		a.vacant.remove(a, uint32(last))
		a.vacancies--
		a.pages = a.pages[:last-1]
	}
	if len(a.pages) < cap(a.pages)/3 {
		a.refit(len(a.pages))
	}
}

// refit gives the table room for a quarter more than n pages, where append would
// double it. A small table does double, or it would move for every page.
func (a *Arena) refit(n int) {
	a.pages = append(make([]page, 0, n+max(n/4, min(n, 8))), a.pages...)
	a.overhead = a.countOverhead()
}

func (a *Arena) countOverhead() int {
	return heapsize.Pointers(cap(a.pages)*pageSize) + heapsize.Bytes(cap(a.classes)*classSize)
}

// A list is the number of the first of some linked pages, or 0.
type list uint32

func (l *list) push(a *Arena, number uint32) {
	p := a.page(number)
	if p.prev, p.next = 0, uint32(*l); p.next != 0 {
		a.page(p.next).prev = number
	}
	*l = list(number)
}

func (l *list) remove(a *Arena, number uint32) {
	p := a.page(number)
	if p.prev != 0 {
		a.page(p.prev).next = p.next
	} else {
		*l = list(p.next)
	}
	if p.next != 0 {
		a.page(p.next).prev = p.prev
	}
	p.prev, p.next = 0, 0
}
