package rdb

import (
	"fmt"
	"io"
	"math"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/lzf"
)

// shortestCompressed is the length from which a string is worth trying LZF on.
const shortestCompressed = 21

// A Writer writes a file or a payload. For each key call Key, then write the
// value as its form requires:
//
//	FormString, and packed forms   one String or Bytes
//	FormList, FormSet              Count, then a String for each element
//	FormHash                       Count, then two Strings for each field
//	FormHashDeadlines              FieldsWithDeadlines
//	FormZSet                       Count, then a String and a Score for each member
//	FormQuicklist                  Count, then Bytes for each ziplist
//	FormStream2, FormStream3       Stream
//
// The first error sticks, and nothing more is written.
type Writer struct {
	// Checkpoints adds a checksum between keys, every 64 KiB or so. Such a file
	// is a keyspace's own, and must lose nothing: it keeps a FormStream3, which any
	// other file of [Version] holds as a FormStream2.
	Checkpoints bool

	dst  io.Writer // nil for a payload, which stays in buf
	buf  []byte
	sent int64  // bytes that have left buf
	crc  uint64 // of those
	err  error

	form           Form // of the value being written
	version        int
	db             int
	lastCheckpoint int64
	text, squeezed []byte
}

// NewWriter begins a file of [Version].
func NewWriter(dst io.Writer) *Writer { return NewWriterOfVersion(dst, Version) }

// NewWriterOfVersion begins a file of [Version] or of [FieldDeadlinesVersion].
func NewWriterOfVersion(dst io.Writer, version int) *Writer {
	return &Writer{dst: dst, version: version, db: -1, buf: header(version)}
}

func header(version int) []byte { return fmt.Appendf(nil, "%s%04d", magic, version) }

// Err returns the first error from the destination.
func (w *Writer) Err() error { return w.err }

// Aux writes an auxiliary field: a note about the file, between keys.
func (w *Writer) Aux(name, value string) {
	w.buf = append(w.buf, opAux)
	w.String(name)
	w.String(value)
}

// Reserve begins a database, with a hint of its size that lets Redis make its
// tables at once.
func (w *Writer) Reserve(db, keys, expiring int) {
	w.selectDB(db)
	w.buf = append(w.buf, opResizeDB)
	w.Count(keys)
	w.Count(expiring)
}

func (w *Writer) selectDB(db int) {
	if db != w.db {
		w.db, w.buf = db, append(w.buf, opSelectDB)
		w.Count(db)
	}
}

// Key begins an entry. The deadline counts only if expires is set.
func (w *Writer) Key(db int, key string, form Form, deadline int64, expires bool) {
	if w.Checkpoints && w.err == nil && w.sent+int64(len(w.buf))-w.lastCheckpoint >= checkpointInterval {
		w.checkpoint()
	}
	if form.HasFieldDeadlines() && w.version < FieldDeadlinesVersion && w.err == nil {
		w.err = fmt.Errorf("key %.200q has field deadlines, which a file of version %d cannot hold", key, w.version)
	}
	w.selectDB(db)
	if expires {
		w.buf = append(w.buf, opExpireMs)
		w.milliseconds(deadline)
	}
	if w.form = form; w.version == Version && !w.Checkpoints {
		w.form = form.portable()
	}
	w.buf = append(w.buf, byte(w.form))
	w.String(key)
}

// Close ends the file. It does not close the destination.
func (w *Writer) Close() error {
	w.buf = append(w.buf, opEOF)
	w.buf = le.AppendUint64(w.buf, updateCRC(w.crc, w.buf))
	w.flush()
	return w.err
}

// Count writes the size of a collection.
func (w *Writer) Count(n int) { w.length(uint64(n)) }

func (w *Writer) length(n uint64) {
	switch {
	case n < 1<<6:
		w.buf = append(w.buf, byte(n))
	case n < 1<<14:
		w.buf = be.AppendUint16(w.buf, length14<<8|uint16(n))
	case n <= math.MaxUint32:
		w.buf = be.AppendUint32(append(w.buf, length32), uint32(n))
	default:
		w.buf = be.AppendUint64(append(w.buf, length64), n)
	}
}

// Score writes a score in binary.
func (w *Writer) Score(score float64) { w.buf = le.AppendUint64(w.buf, math.Float64bits(score)) }

func (w *Writer) milliseconds(ms int64) { w.buf = le.AppendUint64(w.buf, uint64(ms)) }

// String writes a string in the shortest form: as an integer, compressed, or plain.
func (w *Writer) String(s string) {
	w.text = append(w.text[:0], s...)
	w.Bytes(w.text)
}

// Bytes is String for a byte slice.
func (w *Writer) Bytes(b []byte) {
	if n, ok := decimal.ParseInt(b); ok && n == int64(int32(n)) {
		w.integer(int32(n))
	} else if !w.compress(b) {
		w.Count(len(b))
		w.raw(b)
	}
	w.spill()
}

func (w *Writer) integer(n int32) {
	switch n {
	case int32(int8(n)):
		w.buf = append(w.buf, stringInt8, byte(n))
	case int32(int16(n)):
		w.buf = le.AppendUint16(append(w.buf, stringInt16), uint16(n))
	default:
		w.buf = le.AppendUint32(append(w.buf, stringInt32), uint32(n))
	}
}

// compress writes b with LZF if that saves more than the longer header costs.
func (w *Writer) compress(b []byte) (ok bool) {
	const header = 4
	if len(b) < shortestCompressed || w.err != nil {
		return false
	}
	if w.squeezed, ok = lzf.Compress(w.squeezed[:0], b); !ok || len(w.squeezed) > len(b)-header {
		return false
	}
	w.buf = append(w.buf, stringLZF)
	w.Count(len(w.squeezed))
	w.Count(len(b))
	w.raw(w.squeezed)
	return true
}

func (w *Writer) raw(b []byte) {
	if w.dst == nil || len(b) < bufferSize {
		w.buf = append(w.buf, b...)
		return
	}
	w.flush()
	w.send(b)
}

// spill keeps the buffer small, however large a value is.
func (w *Writer) spill() {
	if w.dst != nil && len(w.buf) >= bufferSize {
		w.flush()
	}
}

func (w *Writer) flush() {
	w.send(w.buf)
	w.buf = w.buf[:0]
}

func (w *Writer) send(b []byte) {
	if w.err == nil {
		w.crc = updateCRC(w.crc, b)
		w.sent += int64(len(b))
		_, w.err = w.dst.Write(b)
	}
}
