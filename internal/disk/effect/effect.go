// Package effect encodes the records of the log, and replays them on a [Target].
//
// The log holds effects, not commands: the member that SPOP took, not SPOP. An
// effect is an operation byte and its operands, and a record is the effects of
// one call.
package effect

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/marrow/marrow/internal/base/alias"
)

// The operations below concern a key as a whole, and act on the key that the
// last OpKey of the record named.
//
// These numbers are stored, so they never change.
const (
	OpKey      = 1  // database, key: name the key of the effects that follow
	OpDelete   = 2  //
	OpSetText  = 3  // encoding, text: replace the key, with no deadline
	OpSetInt   = 4  // integer: the same
	OpSetValue = 5  // payload: the same, for a value in RDB's form
	OpDeadline = 6  // Unix milliseconds, or 0 for none
	OpCopy     = 7  // database, key: replace the key with that one's value and deadline
	OpFlush    = 8  // database
	OpSwap     = 9  // database, database
	OpEdit     = 16 // plus a Type; then one of that type's own operations, and its operands
)

// A Writer gathers the effects of one call into one record of the log.
// Its methods do nothing to a nil writer, so that callers need not ask whether
// there is a log.
type Writer struct {
	record []byte
	db     int // with key, what the last OpKey named
	key    string
	named  bool
}

// On begins an effect on a key.
func (w *Writer) On(db int, key string, op byte) *Writer {
	if w == nil {
		return nil
	}
	if !w.named || w.db != db || w.key != key {
		w.Op(OpKey).Int(db).Text(key)
		w.db, w.key, w.named = db, key, true
	}
	return w.Op(op)
}

// Op writes one byte: an operation, or a small operand.
func (w *Writer) Op(op byte) *Writer {
	if w != nil {
		w.record = append(w.record, op)
	}
	return w
}

// Int writes a signed varint.
func (w *Writer) Int(n int) *Writer { return w.Int64(int64(n)) }

// Int64 writes a signed varint.
func (w *Writer) Int64(n int64) *Writer {
	if w != nil {
		w.record = binary.AppendVarint(w.record, n)
	}
	return w
}

// Uint64 writes an unsigned varint.
func (w *Writer) Uint64(n uint64) *Writer {
	if w != nil {
		w.record = binary.AppendUvarint(w.record, n)
	}
	return w
}

// Float writes the eight bytes of f.
func (w *Writer) Float(f float64) *Writer {
	if w != nil {
		w.record = binary.LittleEndian.AppendUint64(w.record, math.Float64bits(f))
	}
	return w
}

// Text writes a length, and then s.
func (w *Writer) Text(s string) *Writer {
	if w != nil {
		w.record = append(binary.AppendUvarint(w.record, uint64(len(s))), s...)
	}
	return w
}

// Bytes is text for a slice, and is read back by either.
func (w *Writer) Bytes(b []byte) *Writer { return w.Text(alias.String(b)) }

// Record returns the effects so far. It is valid until the next write or Reset.
func (w *Writer) Record() []byte { return w.record }

// Reset empties w, and lets go of the memory that a big record needed.
func (w *Writer) Reset() {
	if cap(w.record) > 64<<10 {
		w.record = nil
	}
	*w = Writer{record: w.record[:0]}
}

// ErrBad means that a record passed its checksum, yet cannot be applied.
var ErrBad = errors.New("an effect is malformed, or does not fit the data")

// A Reader reads operands. After a fault it gives zeros, and Err is set:
// check it before acting on what was read.
type Reader struct {
	rest []byte
	err  error
}

// NewReader returns a Reader of a record.
func NewReader(record []byte) *Reader { return &Reader{rest: record} }

// Len returns how many bytes are left.
func (r *Reader) Len() int { return len(r.rest) }

// Err returns [ErrBad] once a read has failed.
func (r *Reader) Err() error { return r.err }

// Fail marks the record as malformed, and ends it.
func (r *Reader) Fail() { r.take(-1) }

// take consumes n bytes, where a negative n is a fault.
func (r *Reader) take(n int) []byte {
	if n < 0 || n > len(r.rest) {
		r.rest, r.err = nil, ErrBad
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

// Op reads one byte.
func (r *Reader) Op() byte {
	if b := r.take(1); b != nil {
		return b[0]
	}
	return 0
}

// Uint64 reads an unsigned varint.
func (r *Reader) Uint64() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size == 0 {
		size = -1
	}
	r.take(size)
	return n
}

// Int64 reads a signed varint.
func (r *Reader) Int64() int64 {
	u := r.Uint64()
	return int64(u>>1) ^ -int64(u&1)
}

// Int reads a signed varint that must fit an int.
func (r *Reader) Int() int {
	n := r.Int64()
	if int64(int(n)) != n {
		r.take(-1)
		return 0
	}
	return int(n)
}

// Float reads eight bytes.
func (r *Reader) Float() float64 {
	if b := r.take(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// Bytes returns part of the record itself, which the caller must not keep.
func (r *Reader) Bytes() []byte { return r.take(int(min(r.Uint64(), math.MaxInt))) }

// Text returns a copy.
func (r *Reader) Text() string { return string(r.Bytes()) }
