package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/rdb"
)

// Values to and from RDB's form, for files, for DUMP and for the log.
//
// A compact encoding is written as the bytes that it is. Reading goes the long
// way, element by element, because the limits may differ from the writer's and
// because nothing in a file is believed.

// formOf returns the form that writeValue gives v.
func formOf(v Value) rdb.Form {
	compact := v.Encoding() == EncodingZiplist || v.Encoding() == EncodingIntset
	either := func(ifCompact, otherwise rdb.Form) rdb.Form {
		if compact {
			return ifCompact
		}
		return otherwise
	}
	switch v.Type() {
	case TypeString:
		return rdb.FormString
	case TypeList:
		if v.Encoding() == EncodingQuicklist {
			return rdb.FormQuicklist
		}
		return rdb.FormList
	case TypeSet:
		return either(rdb.FormSetIntset, rdb.FormSet)
	case TypeZSet:
		return either(rdb.FormZSetZiplist, rdb.FormZSet)
	case TypeHash:
		return either(rdb.FormHashZiplist, rdb.FormHash)
	}
	return rdb.FormStream2
}

// writeValue only reads v, so it needs a reference but no lock.
func writeValue(w *rdb.Writer, v Value) {
	switch v := v.(type) {
	case *String:
		w.Bytes(v.bytes())
	case *List:
		writeList(w, v)
	case *Set:
		writeSet(w, v)
	case *ZSet:
		writeZSet(w, v)
	case *Hash:
		writeHash(w, v)
	case *Stream:
		w.Stream(v.toRDB())
	}
}

func writeList(w *rdb.Writer, l *List) {
	if l.classic == nil {
		w.Count(l.quick.NodeCount())
		for node := range l.quick.Ziplists() {
			w.Bytes(node)
		}
		return
	}
	w.Count(l.Len())
	for element := range l.All() {
		w.Bytes(alias.Bytes(element))
	}
}

func writeSet(w *rdb.Writer, s *Set) {
	if s.table == nil {
		w.Bytes(s.ints.Bytes())
		return
	}
	w.Count(s.Len())
	for member := range s.All() {
		w.Bytes(alias.Bytes(member))
	}
}

func writeZSet(w *rdb.Writer, z *ZSet) {
	if z.large == nil {
		w.Bytes(z.small.list.Bytes())
		return
	}
	// From the top down, so that Redis inserts each member at the head.
	w.Count(z.Len())
	for m := range z.large.between(0, z.Len(), true) {
		w.Bytes(alias.Bytes(m.Member))
		w.Score(m.Score)
	}
}

func writeHash(w *rdb.Writer, h *Hash) {
	if h.table == nil {
		w.Bytes(h.list.Bytes())
		return
	}
	w.Count(h.Len())
	for f := range h.fields() {
		w.Bytes(alias.Bytes(f.Name))
		w.Bytes(alias.Bytes(f.Value))
	}
}

// appendPayload appends v in RDB's form: a type byte and the value.
func appendPayload(dst []byte, v Value) []byte {
	return rdb.AppendValue(dst, formOf(v), func(w *rdb.Writer) { writeValue(w, v) })
}

// parsePayload reads what appendPayload wrote, and keeps none of b.
func parsePayload(b []byte, o *owner) (v Value, err error) {
	err = rdb.ReadValue(b, func(r *rdb.Reader, form rdb.Form) (err error) {
		v, err = (&valueReader{in: r, owner: o}).read(form)
		return err
	})
	return v, rdb.Cause(err)
}
