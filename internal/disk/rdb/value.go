package rdb

import (
	"math"
	"strconv"
)

// A node of a FormQuicklist2 is one of these.
const (
	nodePlain  = 1 // one large element
	nodePacked = 2 // a listpack
)

// Lengths that stand for a score in a FormZSetText.
const (
	scoreNaN           = 253
	scorePlusInfinity  = 254
	scoreMinusInfinity = 255
)

// Bytes reads a string value, which is valid until the next call on r.
func (r *Reader) Bytes() ([]byte, error) {
	r.unread = false
	r.scratch = r.in.string(r.scratch, MaxString)
	return r.scratch, r.err()
}

// Elements reads a list or a set. An error from visit stops the reader.
func (r *Reader) Elements(visit func(element string) error) error {
	r.strings(func(s string) { r.in.fail(visit(s)) })
	return r.err()
}

// Node returns the number, from 1, of the quicklist node whose element is being
// visited, or 0 if the value has no nodes.
func (r *Reader) Node() int { return r.node }

// Fields reads a hash, without any deadlines that its fields have. An error from
// visit stops the reader.
func (r *Reader) Fields(visit func(field, value string) error) error {
	return r.FieldsWithDeadlines(func(f Field) error { return visit(f.Name, f.Value) })
}

// Members reads a sorted set, in any order. An error from visit stops the reader.
func (r *Reader) Members(visit func(member string, score float64) error) error {
	add := func(member string, score float64) {
		if math.IsNaN(score) {
			r.in.fail(Corrupt("a score is not a number"))
		}
		if r.in.err == nil {
			r.in.fail(visit(member, score))
		}
	}
	r.unread = false
	switch r.entry.Form {
	case FormZSet:
		r.in.repeat(func() { add(r.element(), math.Float64frombits(le.Uint64(r.in.fixed(8)))) })
	case FormZSetText:
		r.in.repeat(func() { add(r.element(), r.textScore()) })
	default:
		r.pairs(func(member, score string) { add(member, parseScore(score)) })
	}
	return r.err()
}

// Skip reads a value of any type, and returns its length: the bytes of a string,
// or the elements of anything else.
func (r *Reader) Skip() (length uint64, err error) {
	switch r.entry.Form.Type() {
	case TypeString:
		b, err := r.Bytes()
		return uint64(len(b)), err
	case TypeStream:
		return r.stream(false).Length, r.err()
	case TypeArray:
		return r.skipArray(), r.err()
	case TypeModule:
		r.unread = false
		r.skipModuleData()
		return 0, r.err()
	}
	return r.countElements()
}

func (r *Reader) countElements() (length uint64, err error) {
	switch r.entry.Form.Type() {
	case TypeHash:
		err = r.Fields(func(_, _ string) error { length++; return nil })
	case TypeZSet:
		err = r.Members(func(string, float64) error { length++; return nil })
	default:
		err = r.Elements(func(string) error { length++; return nil })
	}
	return length, err
}

func (r *Reader) element() string {
	r.scratch = r.in.string(r.scratch, MaxString)
	return string(r.scratch)
}

// strings visits every string of a collection, in the order of the file.
func (r *Reader) strings(visit func(string)) {
	r.unread, r.node = false, 0
	plain := func() {
		if s := r.element(); r.in.err == nil {
			visit(s)
		}
	}
	switch r.entry.Form {
	case FormList, FormSet:
		r.in.repeat(plain)
	case FormHash:
		r.in.repeat(func() { plain(); plain() })
	case FormListZiplist, FormHashZiplist, FormZSetZiplist:
		r.packed(unpackZiplist, visit)
	case FormSetListpack, FormHashListpack, FormZSetListpack, FormHashListpackDeadlines:
		r.packed(unpackListpack, visit)
	case FormSetIntset:
		r.packed(unpackIntset, visit)
	case FormHashZipmap:
		r.packed(unpackZipmap, visit)
	case FormQuicklist:
		r.in.repeat(func() { r.node++; r.packed(unpackZiplist, visit) })
	case FormQuicklist2:
		r.in.repeat(func() {
			r.node++
			switch kind := r.in.length(); kind {
			case nodePlain:
				plain()
			case nodePacked:
				r.packed(unpackListpack, visit)
			default:
				r.in.fail(Corrupt("unknown kind of quicklist node %d", kind))
			}
		})
	}
}

// pairs visits the strings of a collection two at a time.
func (r *Reader) pairs(visit func(first, second string)) {
	var first string
	var odd bool
	r.strings(func(s string) {
		if odd = !odd; odd {
			first = s
		} else {
			visit(first, s)
		}
	})
	if odd {
		r.in.fail(Corrupt("a collection of pairs has an odd number of entries"))
	}
}

func (r *Reader) textScore() float64 {
	switch length := r.in.byte(); length {
	case scoreNaN:
		return math.NaN()
	case scorePlusInfinity:
		return math.Inf(1)
	case scoreMinusInfinity:
		return math.Inf(-1)
	default:
		r.scratch = r.in.raw(r.scratch[:0], int(length))
		return parseScore(string(r.scratch))
	}
}

// parseScore returns NaN for text that is no score.
func parseScore(text string) float64 {
	score, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return score
}
