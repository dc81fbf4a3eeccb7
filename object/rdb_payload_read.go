package object

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/rdb"
)

// A valueReader builds values. It gathers a collection's elements first, so that
// the encoding and the table's size are chosen once, from what was really there.
type valueReader struct {
	in    *rdb.Reader
	owner *owner
	// admit, if set, is told the bytes of each element, and may stop the read.
	admit func(bytes int) error
	// recounted is the number of streams that were not of the length that they gave.
	recounted int

	// These are kept from one value to the next.
	members []string
	fields  []Field
	scored  []Z
	seen    map[string]struct{}
}

// read reads a value of a form that is known. What it returns passes Check.
func (r *valueReader) read(form rdb.Form) (v Value, err error) {
	switch form.Type() {
	case rdb.TypeString:
		v, err = r.string()
	case rdb.TypeList:
		v, err = r.list()
	case rdb.TypeSet:
		v, err = r.set(form)
	case rdb.TypeZSet:
		v, err = r.zset()
	case rdb.TypeHash:
		if form.HasFieldDeadlines() {
			v, err = r.hashWithDeadlines()
		} else {
			v, err = r.hash()
		}
	default:
		v, err = r.stream()
	}
	switch {
	case err != nil:
		return nil, err
	case vanishes(v):
		return nil, rdb.Corrupt("the %v is empty", v.Type())
	}
	return v, nil
}

func (r *valueReader) element(bytes int) error {
	if r.admit == nil {
		return nil
	}
	return r.admit(bytes)
}

func (r *valueReader) string() (Value, error) {
	b, err := r.in.Bytes()
	if err != nil {
		return nil, err
	}
	e, n := encodingFor(alias.String(b), r.owner.limits.Load())
	if e == EncodingInt {
		return newIntString(n, r.owner), nil
	}
	return newTextString(alias.String(b), e, r.owner), nil
}

func (r *valueReader) list() (Value, error) {
	b := newListBuilder(r.owner)
	err := r.in.Elements(func(element string) error {
		b.add(element, r.in.Node())
		return r.element(len(element))
	})
	return b.finish(), err
}

func (r *valueReader) set(form rdb.Form) (Value, error) {
	defer recycle(&r.members)
	if err := r.in.Elements(func(member string) error {
		r.members = append(r.members, member)
		return r.element(len(member))
	}); err != nil {
		return nil, err
	}
	s := newSet(r.owner)
	s.expectSaved(r.members, form == rdb.FormSetListpack)
	for _, member := range r.members {
		if !s.insert(member) {
			return nil, rdb.Corrupt("member %.64q occurs twice", member)
		}
	}
	return s, nil
}

func (r *valueReader) zset() (Value, error) {
	defer recycle(&r.scored)
	longest := 0
	if err := r.in.Members(func(member string, score float64) error {
		r.scored, longest = append(r.scored, Z{score, member}), max(longest, len(member))
		return r.element(len(member))
	}); err != nil {
		return nil, err
	}
	slices.SortFunc(r.scored, func(a, b Z) int {
		if a.Score != b.Score {
			return cmp.Compare(a.Score, b.Score)
		}
		return strings.Compare(a.Member, b.Member)
	})
	z := newZSet(r.owner)
	z.makeRoom(len(r.scored), longest)
	clear(r.seen)
	for _, m := range r.scored {
		if z.large == nil && r.repeats(m.Member) || z.large != nil && z.large.node(m.Member) != nil {
			return nil, rdb.Corrupt("member %.64q occurs twice", m.Member)
		}
		z.insert(m)
	}
	return z, nil
}

func (r *valueReader) hash() (Value, error) {
	defer recycle(&r.fields)
	if err := r.in.Fields(func(field, value string) error {
		r.fields = append(r.fields, Field{field, value})
		return r.element(len(field) + len(value))
	}); err != nil {
		return nil, err
	}
	return r.hashOf(r.fields)
}

func (r *valueReader) hashOf(fields []Field) (*Hash, error) {
	h := newHash(r.owner)
	if n := len(fields); n > h.limits().HashMaxZiplistEntries {
		h.toTable(n)
	}
	clear(r.seen)
	for _, f := range fields {
		switch {
		case h.table == nil && h.fitsList(f.Name, f.Value) && !r.repeats(f.Name):
			h.list.PushBack(f.Name)
			h.list.PushBack(f.Value)
		case !h.Set(f.Name, f.Value):
			return nil, rdb.Corrupt("field %.64q occurs twice", f.Name)
		}
	}
	return h, nil
}

// repeats reports whether a name has come before in this value. Asking a ziplist
// instead would take quadratic time.
func (r *valueReader) repeats(name string) bool {
	if r.seen == nil {
		r.seen = make(map[string]struct{})
	}
	before := len(r.seen)
	r.seen[name] = struct{}{}
	return len(r.seen) == before
}

func (r *valueReader) stream() (Value, error) {
	described, err := r.in.Stream()
	if err != nil {
		return nil, err
	}
	s, err := streamFromRDB(described, r.owner)
	if err != nil {
		return nil, rdb.Corrupt("%v", err)
	}
	if uint64(s.Len()) != described.Length {
		r.recounted++
	}
	return s, nil
}

// recycle empties a slice, and lets go of what it pointed to.
func recycle[T any](s *[]T) {
	clear(*s)
	*s = (*s)[:0]
}
