package rdb

import "errors"

// A payload is what DUMP returns: one value, with no key.
//
//	form  value  version:2  CRC-64:8
const payloadTrailerSize = 10

// ErrPayloadTrailer means that a payload's version or checksum is wrong.
var ErrPayloadTrailer = errors.New("the payload's version or checksum is wrong")

// AppendValue appends a form, and the value that write writes in that form.
func AppendValue(dst []byte, form Form, write func(*Writer)) []byte {
	w := Writer{buf: append(dst, byte(form)), form: form}
	write(&w)
	return w.buf
}

// Dump returns a payload for Redis, of the value that write writes in a form.
func Dump(form Form, write func(*Writer)) []byte {
	return Seal(AppendValue(nil, form.portable(), write))
}

// ReadValue has read read all of b, which is as AppendValue makes it.
func ReadValue(b []byte, read func(*Reader, Form) error) error {
	r := &Reader{in: input{buf: b}}
	if r.beginValue(Form(r.in.byte())); r.in.err == nil {
		r.in.fail(Cause(read(r, r.entry.Form)))
	}
	if r.in.next < len(b) {
		r.in.fail(Corrupt("%d bytes follow the value", len(b)-r.in.next))
	}
	return r.err()
}

// Seal turns the result of AppendValue into a payload.
func Seal(value []byte) []byte {
	version := uint16(Version)
	if len(value) > 0 && Form(value[0]).HasFieldDeadlines() {
		version = FieldDeadlinesVersion
	}
	value = le.AppendUint16(value, version)
	return le.AppendUint64(value, updateCRC(0, value))
}

// Unseal checks a payload's trailer, and returns the part that ReadValue takes.
// Its error is ErrPayloadTrailer, or ErrUnsupported for a form that does not mean
// in that version what ReadValue would take it for.
func Unseal(payload []byte) ([]byte, error) {
	end := len(payload) - payloadTrailerSize
	if end < 0 {
		return nil, ErrPayloadTrailer
	}
	version := int(le.Uint16(payload[end:]))
	if version > MaxVersion && version != ValkeyVersion || le.Uint64(payload[end+2:]) != updateCRC(0, payload[:end+2]) {
		return nil, ErrPayloadTrailer
	}
	if end > 0 {
		if err := checkDialect(Form(payload[0]), version); err != nil {
			return nil, err
		}
	}
	return payload[:end], nil
}
