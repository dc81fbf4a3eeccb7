package object

import (
	"encoding/binary"
	"errors"
	"math"
)

// The log holds effects, not commands: the member that SPOP took, not SPOP. An
// effect is an operation byte and its operands. Those below concern a key as a
// whole, and act on the key that the last opKey of the record named.
//
// These numbers are stored, so they never change.
const (
	opKey      = 1  // database, key: name the key of the effects that follow
	opDelete   = 2  //
	opSetText  = 3  // encoding, text: replace the key, with no deadline
	opSetInt   = 4  // integer: the same
	opSetValue = 5  // payload: the same, for a value in RDB's form
	opDeadline = 6  // Unix milliseconds, or 0 for none
	opCopy     = 7  // database, key: replace the key with that one's value and deadline
	opFlush    = 8  // database
	opSwap     = 9  // database, database
	opEdit     = 16 // plus a Type; then one of that type's own operations, and its operands
)

// An effectWriter gathers the effects of one call into one record of the log.
// Its methods do nothing to a nil writer, so that callers need not ask whether
// there is a log.
type effectWriter struct {
	record []byte
	key    dbKey // what the last opKey named
	named  bool
}

// effect begins the report of a change to the value, and returns the writer of
// its operands. Every method that changes a value calls it, as in
//
//	h.effect(hashSet).text(field).text(value)
//
// and the value's replay method reads the same operands back. An operation must
// give the same data whatever the clock, the seed and the limits are by then.
func (h *header) effect(op byte) *effectWriter {
	if h.owner == nil || h.owner.edit == nil {
		return nil
	}
	return h.owner.edit.effect(op)
}

// on begins an effect on a key.
func (w *effectWriter) on(key dbKey, op byte) *effectWriter {
	if w == nil {
		return nil
	}
	if !w.named || w.key != key {
		w.op(opKey).int(key.db).text(key.name)
		w.key, w.named = key, true
	}
	return w.op(op)
}

func (w *effectWriter) op(op byte) *effectWriter {
	if w != nil {
		w.record = append(w.record, op)
	}
	return w
}

func (w *effectWriter) int(n int) *effectWriter { return w.int64(int64(n)) }

func (w *effectWriter) int64(n int64) *effectWriter {
	if w != nil {
		w.record = binary.AppendVarint(w.record, n)
	}
	return w
}

func (w *effectWriter) uint64(n uint64) *effectWriter {
	if w != nil {
		w.record = binary.AppendUvarint(w.record, n)
	}
	return w
}

func (w *effectWriter) float(f float64) *effectWriter {
	if w != nil {
		w.record = binary.LittleEndian.AppendUint64(w.record, math.Float64bits(f))
	}
	return w
}

func (w *effectWriter) text(s string) *effectWriter {
	if w != nil {
		w.record = append(binary.AppendUvarint(w.record, uint64(len(s))), s...)
	}
	return w
}

// bytes is text for a slice, and is read back by either.
func (w *effectWriter) bytes(b []byte) *effectWriter { return w.text(alias(b)) }

// reset empties w, and lets go of the memory that a big record needed.
func (w *effectWriter) reset() {
	if cap(w.record) > 64<<10 {
		w.record = nil
	}
	*w = effectWriter{record: w.record[:0]}
}

// errBadEffect means that a record passed its checksum, yet cannot be applied.
var errBadEffect = errors.New("an effect is malformed, or does not fit the data")

// An effectReader reads operands. After a fault it gives zeros, and err is set:
// check it before acting on what was read.
type effectReader struct {
	rest []byte
	err  error
}

// take consumes n bytes, where a negative n is a fault.
func (r *effectReader) take(n int) []byte {
	if n < 0 || n > len(r.rest) {
		r.rest, r.err = nil, errBadEffect
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

func (r *effectReader) op() byte {
	if b := r.take(1); b != nil {
		return b[0]
	}
	return 0
}

func (r *effectReader) uint64() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size == 0 {
		size = -1
	}
	r.take(size)
	return n
}

func (r *effectReader) int64() int64 {
	u := r.uint64()
	return int64(u>>1) ^ -int64(u&1)
}

func (r *effectReader) int() int {
	n := r.int64()
	if int64(int(n)) != n {
		r.take(-1)
		return 0
	}
	return int(n)
}

func (r *effectReader) float() float64 {
	if b := r.take(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// bytes returns part of the record itself, which the caller must not keep.
func (r *effectReader) bytes() []byte { return r.take(int(min(r.uint64(), math.MaxInt))) }

// text returns a copy.
func (r *effectReader) text() string { return string(r.bytes()) }
