package resp

import "slices"

// A Writer collects replies in memory. Callers describe a reply in RESP3's
// terms, and a Writer that speaks RESP2 falls back as Redis does:
//
//	map       an array of keys and values
//	set, push an array
//	double    a bulk string
//	verbatim  a bulk string
//	null      a null bulk string or a null array
//
// The zero value speaks RESP2 and has no limit.
type Writer struct {
	// RESP3 selects the protocol of what is written next.
	RESP3 bool

	// Limit, if positive, is the most bytes in one reply. A string that would
	// pass it is dropped, and the Writer has then overflowed. Errors are exempt,
	// so that there is always a way to say so.
	Limit int

	buf        []byte
	begun      int // where the present reply starts
	overflowed bool
}

// Bytes returns what has been written. It is valid until the next write.
func (w *Writer) Bytes() []byte { return w.buf }

// Len returns the number of bytes written.
func (w *Writer) Len() int { return len(w.buf) }

// Begin starts a reply, so that those before it do not count against the limit.
// It returns the length to truncate to, should the reply have to be taken back.
func (w *Writer) Begin() int {
	w.begun = len(w.buf)
	return w.begun
}

// Overflowed reports whether a string was dropped, which leaves the last reply
// incomplete until it is truncated away.
func (w *Writer) Overflowed() bool { return w.overflowed }

// Truncate takes back all but the first n bytes, and any overflow.
func (w *Writer) Truncate(n int) { w.buf, w.overflowed = w.buf[:n], false }

// Reset empties the Writer, and lets go of the memory that a big reply needed.
func (w *Writer) Reset() {
	if cap(w.buf) > keptBuffer {
		w.buf = nil
	}
	w.Truncate(0)
	w.begun = 0
}

// Status writes a simple string. CR and LF become spaces.
func (w *Writer) Status(s string) {
	if w.fits(len(s)) {
		w.line(Status, s)
	}
}

// Error writes an error, whose first word is its code. CR and LF become spaces.
func (w *Writer) Error(s string) { w.line(Error, s) }

func (w *Writer) line(kind Kind, s string) {
	w.buf = append(w.buf, byte(kind))
	for i := range len(s) {
		c := s[i]
		if c == '\r' || c == '\n' {
			c = ' '
		}
		w.buf = append(w.buf, c)
	}
	w.buf = append(w.buf, '\r', '\n')
}

// Int writes an integer.
func (w *Writer) Int(n int64) { w.buf = appendHeader(w.buf, Integer, n) }

// Bulk writes a binary-safe string.
func (w *Writer) Bulk(s string) {
	if w.fits(len(s)) {
		w.buf = appendBulk(w.buf, s)
	}
}

// BulkFrom writes the string that appendTo appends to its argument, and so saves
// the caller a copy. If that fails it writes nothing, and returns the error.
func (w *Writer) BulkFrom(appendTo func([]byte) ([]byte, error)) error {
	const usualHeader = "$10\r\n" // the length is not known yet
	start := len(w.buf)
	buf, err := appendTo(append(w.buf, usualHeader...))
	size := len(buf) - start - len(usualHeader)
	if err != nil || !w.fits(size) {
		return err
	}
	var scratch [24]byte
	header := appendHeader(scratch[:0], Bulk, int64(size))
	w.buf = append(slices.Replace(buf, start, start+len(usualHeader), header...), '\r', '\n')
	return nil
}

func (w *Writer) fits(n int) bool {
	if w.Limit > 0 && n > w.Limit-(len(w.buf)-w.begun) {
		w.overflowed = true
	}
	return !w.overflowed
}

// Verbatim writes text that is meant to be shown as it is.
func (w *Writer) Verbatim(s string) { w.VerbatimAs("txt", s) }

// VerbatimAs is Verbatim with a format, of three letters, other than plain text.
func (w *Writer) VerbatimAs(format, s string) {
	format += ":"
	switch {
	case !w.RESP3:
		w.Bulk(s)
	case w.fits(len(s)):
		w.buf = appendHeader(w.buf, Verbatim, int64(len(format)+len(s)))
		w.buf = append(append(append(w.buf, format...), s...), '\r', '\n')
	}
}

// Double writes a floating-point number that the caller has formatted.
func (w *Writer) Double(s string) {
	if w.RESP3 {
		w.line(Double, s)
	} else {
		w.Bulk(s)
	}
}

// Null writes the absence of a string.
func (w *Writer) Null() { w.null(Bulk) }

// NullArray writes the absence of an array.
func (w *Writer) NullArray() { w.null(Array) }

func (w *Writer) null(of Kind) {
	if w.RESP3 {
		w.line(Null, "")
	} else {
		w.buf = appendHeader(w.buf, of, -1)
	}
}

// Array begins an array. Its n elements must follow.
func (w *Writer) Array(n int) { w.buf = appendHeader(w.buf, Array, int64(n)) }

// Set begins a set. Its n members must follow.
func (w *Writer) Set(n int) { w.aggregate(Set, n, n) }

// Push begins a message that no request asked for. Its n elements must follow.
func (w *Writer) Push(n int) { w.aggregate(Push, n, n) }

// Map begins a map. Its n keys must follow, each with its value after it.
func (w *Writer) Map(n int) { w.aggregate(Map, n, 2*n) }

func (w *Writer) aggregate(kind Kind, n, flattened int) {
	if w.RESP3 {
		w.buf = appendHeader(w.buf, kind, int64(n))
	} else {
		w.Array(flattened)
	}
}
