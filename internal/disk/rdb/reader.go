package rdb

import (
	"cmp"
	"errors"
	"io"
	"math"
)

// An Entry is a key, and all that a file says about it but its value.
type Entry struct {
	DB       int
	Key      []byte
	Form     Form
	Expires  bool
	Deadline int64 // Unix milliseconds
	Offset   int64 // where the entry begins

	// Redis writes one of these under an LRU or an LFU policy. Absent is -1.
	IdleSeconds int64
	Frequency   int

	// Unsupported names what Marrow cannot hold of this key. It is empty except
	// in a call of [Reader.Skipped].
	Unsupported string
}

// A Reader reads a file one key at a time. After Next, call the method for the
// entry's type to read its value, or call Next again to pass over it.
//
// Every error is an *Error, and final. The checksum comes last, so nothing that
// was read can be trusted until Next returns io.EOF.
type Reader struct {
	// Strict requires the checksum, which Redis may leave out, and verifies the
	// checkpoints that a Writer can add. Set it before calling Next.
	Strict bool
	// Skipped, if it is set, is told of each key that Marrow cannot hold, and of
	// its value's length. Next then passes over the key rather than fail.
	Skipped func(e *Entry, length uint64)
	// SizesOnly promises that no value will be read except by Skip.
	SizesOnly bool
	// Preamble allows commands to follow the end of the file.
	Preamble bool

	// These are filled in as the file is read.
	Version      int
	RedisVersion string // of the writer, if it says
	Valkey       bool   // the writer was Valkey
	AppendOnly   bool   // the file says that it begins an append-only file
	AOFBase      bool   // and that the commands were written to other files
	Libraries    int    // of Lua functions, passed over

	in      input
	entry   Entry
	node    int  // see Node
	inEntry bool // errors are about entry
	unread  bool // its value is still to come
	ended   bool
	trusted int64 // the offset up to which a checksum has been found right
	scratch []byte

	gzipped bool
	ahead   *Stream // the entry's value, if Next had to read it
}

// Offset returns how many bytes of the file have been parsed.
func (r *Reader) Offset() int64 { return r.in.offset() }

// Fail stops the reader with an error of the caller's, and returns that error
// with the present key and offset added.
func (r *Reader) Fail(cause error) error {
	r.in.fail(cause)
	return r.err()
}

func (r *Reader) err() error {
	if r.in.err == nil {
		return nil
	}
	err := &Error{Offset: r.Offset(), Cause: r.in.err}
	if r.inEntry {
		err.Key = append([]byte{}, r.entry.Key...)
	}
	return err
}

// Next returns the next entry, which is valid until Next is called again, or
// io.EOF once the file has ended and its checksum is right.
func (r *Reader) Next() (*Entry, error) {
	for {
		e, err := r.next()
		if err != nil || r.Skipped == nil || !r.passOver() {
			return e, cmp.Or(err, r.err())
		}
	}
}

func (r *Reader) next() (*Entry, error) {
	if r.unread {
		if _, err := r.Skip(); err != nil {
			return nil, err
		}
	}
	r.inEntry = r.inEntry && r.in.err != nil
	r.entry.Expires, r.entry.Deadline, r.entry.IdleSeconds, r.entry.Frequency = false, 0, -1, -1
	r.entry.Offset, r.entry.Unsupported = r.Offset(), ""
	for !r.inEntry && !r.ended && r.in.err == nil {
		r.item()
	}
	switch {
	case r.in.err != nil:
		return nil, r.err()
	case r.ended:
		return nil, io.EOF
	}
	return &r.entry, nil
}

// item reads a key, something that qualifies the next key, or a note on the file.
func (r *Reader) item() {
	in, e := &r.in, &r.entry
	switch op := in.byte(); op {
	default:
		e.Key = in.string(e.Key, MaxString)
		r.inEntry = in.err == nil
		r.beginValue(Form(op))
	case opKeyMetadata:
		r.keyMetadata()
	case opExpireMs:
		e.Expires, e.Deadline = true, in.milliseconds()
	case opExpireSeconds:
		e.Expires, e.Deadline = true, 1000*int64(int32(le.Uint32(in.fixed(4))))
	case opIdle:
		e.IdleSeconds = int64(min(in.length(), math.MaxInt64))
	case opFrequency:
		e.Frequency = int(in.byte())
	case opSelectDB, opResizeDB, opSlotInfo, opAux, opFunction, opDraftFunction, opModuleAux, opEOF:
		r.note(op)
		e.Offset = r.Offset()
	}
}

// note reads an item that belongs to no key.
func (r *Reader) note(op byte) {
	in := &r.in
	switch op {
	case opSelectDB:
		db := in.length()
		if db > math.MaxInt32 {
			in.fail(Corrupt("database number %d", db))
		}
		r.entry.DB = int(db)
	case opResizeDB: // counts that are mere claims: keys, and keys that expire
		_, _ = in.length(), in.length()
	case opSlotInfo: // the same for one slot of a cluster
		_, _, _ = in.length(), in.length(), in.length()
	case opAux:
		r.aux()
	case opFunction:
		r.scratch = in.string(r.scratch, MaxString)
		r.Libraries++
	case opDraftFunction:
		in.fail(unsupported("a Lua library from a release candidate of Redis 7.0"))
	case opModuleAux:
		in.length() // the module's ID
		r.skipModuleData()
	case opEOF:
		r.end()
	}
}

func (r *Reader) aux() {
	name := string(r.in.string(r.scratch, MaxString))
	offset, sum := r.Offset(), r.in.sum()
	r.scratch = r.in.string(r.scratch, MaxString)
	switch {
	case name == "redis-ver":
		r.RedisVersion = string(r.scratch)
	case name == "valkey-ver":
		r.RedisVersion, r.Valkey = string(r.scratch), true
	case name == "aof-base" || name == "aof-preamble":
		r.AppendOnly = string(r.scratch) == "1"
		r.AOFBase = r.AppendOnly && name == "aof-base"
	case name == checkpointName && r.Strict:
		r.verify(string(r.scratch) == checkpointText(offset, sum))
	}
}

func (r *Reader) end() {
	r.ended = true
	if r.Version >= firstChecksumVersion || r.Strict {
		sum := r.in.sum()
		// Redis writes zero when it is told not to compute a checksum.
		if stored := le.Uint64(r.in.fixed(8)); stored != 0 || r.Strict {
			r.verify(stored == sum)
		}
	}
	if !r.Preamble && !r.Strict {
		r.refuseCommands()
	}
}

func (r *Reader) verify(ok bool) {
	if !ok {
		r.in.fail(Corrupt("the checksum of the bytes since offset %d is wrong", r.trusted))
	}
	r.trusted = r.Offset()
}

// Cause returns err without the key and offset that an *Error adds.
func Cause(err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Cause
	}
	return err
}
