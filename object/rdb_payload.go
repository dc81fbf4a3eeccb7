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
	switch v := v.(type) {
	case *String:
		return rdb.FormString
	case *List:
		return v.rdbForm()
	case *Set:
		return v.rdbForm()
	case *ZSet:
		return v.rdbForm()
	case *zsetLoan:
		return rdb.FormZSet
	case *Hash:
		return v.rdbForm()
	case *Stream:
		if v.hasActiveTimes() {
			return rdb.FormStream3
		}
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
	case *ZSet, *zsetLoan:
		writeZSet(w, v)
	case *Hash:
		writeHash(w, v)
	case *Stream:
		w.Stream(v.toRDB())
	}
}

// appendPayload appends v in RDB's form: a type byte and the value.
func appendPayload(dst []byte, v Value) []byte {
	return rdb.AppendValue(dst, formOf(v), func(w *rdb.Writer) { writeValue(w, v) })
}

// dumpOf returns v as DUMP does.
func dumpOf(v Value) string {
	return alias.String(rdb.Dump(formOf(v), func(w *rdb.Writer) { writeValue(w, v) }))
}

// parsePayload reads what appendPayload wrote, and keeps none of b.
func parsePayload(b []byte, o *owner) (v Value, err error) {
	err = rdb.ReadValue(b, func(r *rdb.Reader, form rdb.Form) (err error) {
		v, err = (&valueReader{in: r, owner: o}).read(form)
		return err
	})
	return v, rdb.Cause(err)
}
