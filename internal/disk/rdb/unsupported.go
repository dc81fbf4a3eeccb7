package rdb

import (
	"errors"
	"fmt"
)

// What a file may hold and Marrow cannot. Most of it says where it ends, and so
// can be passed over.

// The values of [Entry.Unsupported], besides a module's type.
const (
	FeatureArray     = "an array"
	FeatureProducers = "a stream with idempotent producers (XADD IDMP)"
	FeatureReleased  = "a stream with released pending entries (XNACK)"
	FeatureMetadata  = "a key with a module's metadata"
)

// cannotHold notes a feature of the present key. That is the end of the reading,
// unless the caller has asked for such keys to be skipped.
func (r *Reader) cannotHold(feature string) {
	if r.entry.Unsupported = feature; r.Skipped == nil {
		r.in.fail(&FeatureError{feature})
	}
}

// A FeatureError is an ErrUnsupported for a key that could have been skipped.
type FeatureError struct{ Feature string }

func (e *FeatureError) Error() string { return fmt.Sprintf("%v: %s", ErrUnsupported, e.Feature) }

func (e *FeatureError) Unwrap() error { return ErrUnsupported }

// UnsupportedIn returns what Marrow cannot hold of a payload, or "" if there is no
// such thing or the payload is not sound.
func UnsupportedIn(payload []byte) (feature string) {
	value, err := Unseal(payload)
	if err == nil {
		err = ReadValue(value, func(r *Reader, _ Form) error {
			_, err := r.Skip()
			return err
		})
	}
	if e, ok := errors.AsType[*FeatureError](err); ok {
		return e.Feature
	}
	return ""
}

// beginValue refuses the forms that are not read, by name where they have one.
func (r *Reader) beginValue(f Form) {
	r.entry.Form, r.unread = f, true
	if r.Version != 0 { // a payload's was checked with its trailer
		r.in.fail(checkDialect(f, r.Version))
	}
	switch {
	case f == formDraftModule:
		r.in.fail(unsupported("a value of the module type %s, from a release candidate of Redis 4.0", moduleName(r.in.length())))
	case f == formModule:
		r.cannotHold("a value of the module type " + moduleName(r.in.length()))
	case f == formArray:
		r.cannotHold(FeatureArray)
	case f == opKeyMetadata || r.entry.Unsupported != "": // in a payload, or before this key
		r.cannotHold(FeatureMetadata)
	case f.Type() == "":
		r.in.fail(Corrupt("unknown value type %d", f))
	}
}

// checkDialect refuses a form to which this version gives another meaning than
// the table of forms does.
func checkDialect(f Form, version int) error {
	switch {
	case version == ValkeyVersion && f > FormHashValkeyDeadlines:
		return unsupported("Valkey's value type %d", f)
	case version != ValkeyVersion && (f == formDraftDeadlines || f == formDraftListpackDeadlines):
		return unsupported("a hash with field deadlines, from a release candidate of Redis 7.4")
	}
	return nil
}

// passOver skips the present key, and reports so, if Marrow cannot hold it.
func (r *Reader) passOver() bool {
	// Only its end says whether a stream is one of those.
	if f := r.entry.Form; f == FormStream4 || f == FormStream5 {
		r.ahead, r.unread = r.stream(!r.SizesOnly), true
	}
	if r.entry.Unsupported == "" {
		return false
	}
	length, err := r.Skip()
	if err == nil {
		r.Skipped(&r.entry, length)
	}
	return err == nil
}

// keyMetadata passes over what modules have attached to the next key.
func (r *Reader) keyMetadata() {
	if r.Version == ValkeyVersion { // where this is opSlotImport
		r.in.fail(unsupported("the file was saved while slots were moving to its server, and has only part of their keys"))
	}
	r.entry.Unsupported = FeatureMetadata
	r.in.repeat(func() {
		r.in.fixed(4) // whose it is
		r.skipModuleData()
	})
}

// Each item of a module's data begins with one of these.
const (
	moduleEnd = iota
	moduleSigned
	moduleUnsigned
	moduleFloat
	moduleDouble
	moduleString
)

func (r *Reader) skipModuleData() {
	in := &r.in
	for kind := in.length(); kind != moduleEnd && in.err == nil; kind = in.length() {
		switch kind {
		case moduleSigned, moduleUnsigned:
			in.length()
		case moduleFloat:
			in.fixed(4)
		case moduleDouble:
			in.fixed(8)
		case moduleString:
			r.scratch = in.string(r.scratch, maxPacked)
		default:
			in.fail(Corrupt("unknown item %d in a module's data", kind))
		}
	}
}

// moduleName extracts the nine characters that fill the top of a module's ID.
func moduleName(id uint64) string {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	var name [9]byte
	for i := range name {
		name[i] = alphabet[id>>(58-6*i)&63]
	}
	return fmt.Sprintf("%q", name[:])
}

// Each element of an array has one of these after its index.
const (
	arrayString = iota
	arrayInteger
	arrayDouble
	arrayShortString
)

// skipArray passes over an array, and returns how many elements it has:
//
//	count  0 | 1 cursor  (index kind value)...
func (r *Reader) skipArray() (count uint64) {
	r.unread = false
	in := &r.in
	if count = in.length(); in.length() != 0 {
		in.length()
	}
	for n := count; n > 0 && in.err == nil; n-- {
		in.length()
		switch kind := in.length(); kind {
		case arrayString, arrayShortString:
			r.scratch = in.string(r.scratch, MaxString)
		case arrayInteger, arrayDouble:
			in.fixed(8)
		default:
			in.fail(Corrupt("unknown kind of array element %d", kind))
		}
	}
	return count
}
