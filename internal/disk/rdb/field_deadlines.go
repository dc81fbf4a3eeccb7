package rdb

import (
	"iter"
	"math"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A hash whose fields have deadlines has three forms. A time is eight bytes of
// Unix milliseconds, and "after" is a length: 0 for no deadline, or else one more
// than the milliseconds since the earliest.
//
//	FormHashDeadlines          earliest:time  count  (after name value)...
//	FormHashListpackDeadlines  earliest:time  a listpack of (name value deadline-or-0)...
//	FormHashValkeyDeadlines    count  (name value time-or-minus-1)...

// MaxFieldDeadline is the latest deadline that Redis loads, in the year 10889.
// Valkey allows later ones, which are read as this.
const MaxFieldDeadline = 1<<48 - 1

// A Field is one field of a hash.
type Field struct {
	Name, Value string
	Deadline    int64 // Unix milliseconds from 1 to MaxFieldDeadline, or 0 for none
}

// FieldsWithDeadlines reads a hash of any form. Fields whose deadlines have passed
// are visited too. An error from visit stops the reader.
func (r *Reader) FieldsWithDeadlines(visit func(Field) error) error {
	r.unread = false
	in := &r.in
	add := func(f Field) {
		if f.Deadline < 0 || f.Deadline > MaxFieldDeadline {
			in.fail(Corrupt("the deadline of field %.64q is out of range", f.Name))
		}
		if in.err == nil {
			in.fail(visit(f))
		}
	}
	switch r.entry.Form {
	case FormHashDeadlines:
		earliest := in.milliseconds()
		in.repeat(func() {
			after := in.length()
			add(Field{r.element(), r.element(), deadlineAfter(earliest, after)})
		})
	case FormHashListpackDeadlines:
		in.milliseconds() // the earliest, which the fields give again
		r.triples(add)
	case FormHashValkeyDeadlines:
		in.repeat(func() { add(Field{r.element(), r.element(), valkeyDeadline(in.milliseconds())}) })
	default:
		r.pairs(func(name, value string) { add(Field{Name: name, Value: value}) })
	}
	return r.err()
}

// deadlineAfter returns a negative number if its arguments make no deadline.
func deadlineAfter(earliest int64, after uint64) int64 {
	switch {
	case after == 0:
		return 0
	case earliest < 0 || earliest > MaxFieldDeadline || after > MaxFieldDeadline:
		return -1
	}
	return max(earliest+int64(after)-1, 1)
}

func valkeyDeadline(stored int64) int64 {
	switch {
	case stored == -1:
		return 0
	case stored < 0:
		return stored
	}
	return min(max(stored, 1), MaxFieldDeadline)
}

// triples visits the fields of a FormHashListpackDeadlines.
func (r *Reader) triples(visit func(Field)) {
	triple := make([]string, 0, 3)
	r.strings(func(s string) {
		if triple = append(triple, s); len(triple) < 3 {
			return
		}
		deadline, ok := decimal.ParseInt(s)
		if !ok {
			deadline = -1
		}
		visit(Field{triple[0], triple[1], deadline})
		triple = triple[:0]
	})
	if len(triple) > 0 {
		r.in.fail(Corrupt("the last field of a hash has no deadline"))
	}
}

// FieldsWithDeadlines writes a value of FormHashDeadlines. It ranges over fields twice.
func (w *Writer) FieldsWithDeadlines(fields iter.Seq[Field]) {
	count, earliest := 0, int64(math.MaxInt64)
	for f := range fields {
		if count++; f.Deadline != 0 {
			earliest = min(earliest, f.Deadline)
		}
	}
	w.milliseconds(min(earliest, MaxFieldDeadline+1)) // Redis's mark for none
	w.Count(count)
	for f := range fields {
		if f.Deadline == 0 {
			w.length(0)
		} else {
			w.length(uint64(f.Deadline - earliest + 1))
		}
		w.String(f.Name)
		w.String(f.Value)
	}
}
