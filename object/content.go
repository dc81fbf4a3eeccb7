package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/decimal"
)

// What a record holds, whether it is inline or boxed.

// noDeadline marks a key that does not expire. A stored deadline is positive.
const noDeadline = 0

// newTextRecord returns a record of a string that is an embstr or raw.
func newTextRecord(key, text string, e Encoding, deadline int64, o *owner) *record {
	if len(key) > maxInlineKey || len(text) > maxInlineText {
		return newBoxedRecord(key, newTextString(text, e, o), deadline)
	}
	return newInlineRecord(key, e, int64(len(text)), text, deadline)
}

// newIntRecord returns a record of a string that is an int.
func newIntRecord(key string, n, deadline int64, o *owner) *record {
	if len(key) > maxInlineKey {
		return newBoxedRecord(key, newIntString(n, o), deadline)
	}
	return newInlineRecord(key, EncodingInt, n, "", deadline)
}

// newStringRecord returns a record of text, in the encoding that suits it.
func newStringRecord(key, text string, deadline int64, o *owner) *record {
	e, n := encodingFor(text, o.limits.Load())
	if e == EncodingInt {
		return newIntRecord(key, n, deadline, o)
	}
	return newTextRecord(key, text, e, deadline, o)
}

// newRecord returns a record that takes over the caller's reference to v.
func newRecord(key string, v Value, deadline int64, o *owner) *record {
	if s, ok := v.(*String); ok && !s.edited && s.Len() <= maxInlineText {
		if s.encoding == EncodingInt {
			return newIntRecord(key, s.n, deadline, o)
		}
		return newTextRecord(key, alias.String(s.bytes()), s.Encoding(), deadline, o)
	}
	return newBoxedRecord(key, v, deadline)
}

// copyAs returns a new record of the same value, which is shared if boxed.
func (r *record) copyAs(key string, deadline int64, o *owner) *record {
	switch {
	case r.isBoxed():
		v := r.box()
		v.Retain()
		return newBoxedRecord(key, v, deadline)
	case r.encoding() == EncodingInt:
		return newIntRecord(key, r.word, deadline, o)
	}
	return newTextRecord(key, r.inlineText(), r.encoding(), deadline, o)
}

// retain returns the value with a reference of the caller's own, which lets it
// be read without the lock: a writer will see that it is shared.
func (r *record) retain(o *owner) Value {
	switch {
	case r.isBoxed():
		v := r.box()
		v.Retain()
		return v
	case r.encoding() == EncodingInt:
		return newIntString(r.word, o)
	}
	return newTextString(r.inlineText(), r.encoding(), o)
}

// release gives up the record's reference to its value.
func (r *record) release() {
	if r.isBoxed() {
		r.box().Release()
	}
}

// typ returns TypeNone for a nil record.
func (r *record) typ() Type {
	switch {
	case r == nil:
		return TypeNone
	case r.isBoxed():
		return Type(r.kind() - kindBoxed)
	}
	return TypeString
}

func (r *record) encoding() Encoding {
	if r.isBoxed() {
		return r.box().Encoding()
	}
	return Encoding(r.kind())
}

// size returns the heap bytes of the record and its value. A shared value is
// counted in full for each key, since a write to either would make it so.
func (r *record) size() int {
	if r.isBoxed() {
		return r.ownSize() + r.box().MemoryUsage()
	}
	return r.ownSize()
}

// The rest are for records of strings.

// text returns a string that never changes.
func (r *record) text() string {
	switch k := r.kind(); {
	case k == kind(EncodingInt):
		return intText(r.word)
	case k < kindBoxed:
		return r.inlineText()
	}
	return r.box().(*String).String()
}

// bytes returns the string, or nil for a nil record, without copying. The bytes
// must not be written to, and are valid while the lock is held.
func (r *record) bytes() []byte {
	switch {
	case r == nil:
		return nil
	case r.isBoxed():
		return r.box().(*String).bytes()
	}
	return alias.Bytes(r.text())
}

// integer returns the string as a number, if it is the text of one.
func (r *record) integer() (int64, bool) {
	if r.kind() == kind(EncodingInt) {
		return r.word, true
	}
	return decimal.ParseInt(r.bytes())
}
