package object

import "github.com/marrow/marrow/internal/base/heapsize"

// deadlines is a min-heap of a table's volatile records. Redis finds expired
// keys by sampling; a heap says exactly which are due, so that a moved clock
// takes effect at once. Each record knows its slot, so any can be removed.
//
// The heap is four-way, so that the children of a slot share a cache line, and
// lies in pages, so that it grows and shrinks without copying.
type deadlines struct {
	pages [][]expiry
	len   int
}

type expiry struct {
	deadline int64 // a copy of the record's, to spare a cache miss
	record   *record
}

const (
	heapArity = 4
	// With the allocator's header, a page just fits its size class of 2 KiB.
	heapPage = 127
)

func (d *deadlines) at(i int) *expiry { return &d.pages[i/heapPage][i%heapPage] }

// earliest returns the first deadline, or noDeadline.
func (d *deadlines) earliest() int64 {
	if d.len == 0 {
		return noDeadline
	}
	return d.at(0).deadline
}

// due returns a record that has expired by now, or nil.
func (d *deadlines) due(now int64) *record {
	if d.len == 0 || d.at(0).deadline > now {
		return nil
	}
	return d.at(0).record
}

func (d *deadlines) add(r *record) {
	page := d.len / heapPage
	switch {
	case len(d.pages) == 0:
		d.pages = [][]expiry{make([]expiry, 1)} // most tables have few deadlines
	case page == len(d.pages):
		d.pages = append(d.pages, make([]expiry, heapPage))
	case page == 0 && d.len == len(d.pages[0]):
		first := make([]expiry, min(2*d.len, heapPage))
		copy(first, d.pages[0])
		d.pages[0] = first
	}
	d.len++
	d.settle(d.len-1, expiry{r.deadline(), r})
}

// replace gives the slot of old to r, which may be old with a new deadline.
func (d *deadlines) replace(old, r *record) { d.settle(old.heapSlot(), expiry{r.deadline(), r}) }

func (d *deadlines) remove(r *record) {
	d.len--
	last := *d.at(d.len)
	*d.at(d.len) = expiry{}
	if last.record != r {
		d.settle(r.heapSlot(), last)
	}
	// Half a page of slack keeps a heap that hovers at a boundary from thrashing.
	if top := len(d.pages) - 1; d.len < top*heapPage-heapPage/2 {
		d.pages[top] = nil
		d.pages = d.pages[:top]
	}
	if d.len == 0 && cap(d.pages) > 1 {
		d.pages = nil
	}
}

// settle puts e in slot i, or as far up or down from there as order demands.
func (d *deadlines) settle(i int, e expiry) {
	for i > 0 {
		parent := (i - 1) / heapArity
		if d.at(parent).deadline <= e.deadline {
			break
		}
		d.put(i, *d.at(parent))
		i = parent
	}
	for first := i*heapArity + 1; first < d.len; first = i*heapArity + 1 {
		least := first
		for child := first + 1; child < min(first+heapArity, d.len); child++ {
			if d.at(child).deadline < d.at(least).deadline {
				least = child
			}
		}
		if e.deadline <= d.at(least).deadline {
			break
		}
		d.put(i, *d.at(least))
		i = least
	}
	d.put(i, e)
}

func (d *deadlines) put(i int, e expiry) {
	*d.at(i) = e
	e.record.setHeapSlot(i)
}

var heapPageSize = heapsize.Array[expiry](heapPage)

func (d *deadlines) memoryUsage() int {
	if len(d.pages) == 0 {
		return 0
	}
	return (len(d.pages)-1)*heapPageSize + len(d.pages[0])*heapPageSize/heapPage + 24*cap(d.pages)
}
