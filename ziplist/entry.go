package ziplist

import (
	"encoding/binary"
	"strconv"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/fixed"
)

// The first byte of an entry's encoding.
const (
	str6  = 0x00
	str14 = 0x40
	str32 = 0x80

	int16Code = 0xc0 // every code from here up is an integer's
	int32Code = 0xd0
	int64Code = 0xe0
	int24Code = 0xf0
	int4Min   = 0xf1
	int4Max   = 0xfd
	int8Code  = 0xfe
)

const (
	widePrevlenMark = 0xfe // also the smallest size that needs a wide prevlen
	narrowPrevlen   = 1
	widePrevlen     = 5
)

// An Entry is a view of one entry, which is either a string or an integer. It
// is valid until the next write to its list.
type Entry struct {
	text []byte // nil for an integer
	n    int64
}

// IntEntry returns an entry of no list that holds n, in O(1).
func IntEntry(n int64) Entry { return Entry{n: n} }

// BytesEntry returns an entry of no list that is a view of text, in O(1).
func BytesEntry(text []byte) Entry {
	if text == nil {
		text = []byte{}
	}
	return Entry{text: text}
}

// Int returns the entry's value if it is stored as an integer, in O(1).
func (e Entry) Int() (n int64, ok bool) { return e.n, e.text == nil }

// Bytes returns a string entry's bytes, in O(1), or nil for an integer. They are
// the list's own, and must not be changed.
func (e Entry) Bytes() []byte { return e.text }

// String returns a copy of the entry's text, in O(its length).
func (e Entry) String() string {
	if e.text == nil {
		return strconv.FormatInt(e.n, 10)
	}
	return string(e.text)
}

// AppendTo appends the entry's text to dst, in O(its length).
func (e Entry) AppendTo(dst []byte) []byte {
	if e.text == nil {
		return strconv.AppendInt(dst, e.n, 10)
	}
	return append(dst, e.text...)
}

// Equal reports whether the entry's text is v, in O(len(v)), without allocating.
func (e Entry) Equal(v string) bool {
	if e.text == nil {
		n, ok := decimal.ParseInt(v)
		return ok && n == e.n
	}
	return string(e.text) == v
}

// prevlenWidth returns the fewest bytes in which a prevlen can be written.
func prevlenWidth(prevlen int) int {
	if prevlen < widePrevlenMark {
		return narrowPrevlen
	}
	return widePrevlen
}

// widthAt returns the width of the prevlen at p, which may be more than it needs.
func widthAt(b []byte, p int) int { return prevlenWidth(int(b[p])) }

func prevlenAt(b []byte, p int) int {
	if b[p] < widePrevlenMark {
		return int(b[p])
	}
	return int(binary.LittleEndian.Uint32(b[p+1:]))
}

func putPrevlen(b []byte, p, prevlen, width int) {
	if width == narrowPrevlen {
		b[p] = byte(prevlen)
		return
	}
	b[p] = widePrevlenMark
	binary.LittleEndian.PutUint32(b[p+1:], uint32(prevlen))
}

// payloadAt returns the encoding's first byte and the payload's bounds for the
// entry at p. The next entry begins at end.
func payloadAt(b []byte, p int) (code byte, start, end int) {
	p += widthAt(b, p)
	switch code = b[p]; {
	case code < str14:
		return code, p + 1, p + 1 + int(code)
	case code < str32:
		return code, p + 2, p + 2 + int(code-str14)<<8 + int(b[p+1])
	case code < int16Code:
		return code, p + 5, p + 5 + int(binary.BigEndian.Uint32(b[p+1:]))
	}
	return code, p + 1, p + 1 + intWidth(code)
}

// shortAt is payloadAt for the usual entry, whose prevlen and encoding take a byte
// each, and reports whether this is one. It is small enough to be compiled in place,
// so a walk tries it first.
func shortAt(b []byte, p int) (code byte, start, end int, ok bool) {
	code = b[p+1]
	size := int(shortPayloads[code])
	return code, p + 2, p + 2 + size, b[p] < widePrevlenMark && size >= 0
}

// shortPayloads has the payload's size for each code that is a whole encoding, and -1
// for those that more bytes follow.
var shortPayloads = func() (sizes [256]int8) {
	for code := range sizes {
		switch {
		case code < str14:
			sizes[code] = int8(code)
		case code < int16Code:
			sizes[code] = -1
		default:
			sizes[code] = int8(intWidth(byte(code)))
		}
	}
	return sizes
}()

// after returns the offset that follows the entry at p.
func after(b []byte, p int) int {
	_, _, end := payloadAt(b, p)
	return end
}

// intWidth returns the size of the payload that follows an integer's code.
func intWidth(code byte) int {
	switch code {
	case int8Code:
		return 1
	case int16Code:
		return 2
	case int24Code:
		return 3
	case int32Code:
		return 4
	case int64Code:
		return 8
	}
	return 0
}

// intCode returns the code of the narrowest encoding that holds n.
func intCode(n int64) byte {
	switch {
	case 0 <= n && n <= int4Max-int4Min:
		return int4Min + byte(n)
	case fixed.Fits[int8](n):
		return int8Code
	case fixed.Fits[int16](n):
		return int16Code
	case -1<<23 <= n && n < 1<<23:
		return int24Code
	case fixed.Fits[int32](n):
		return int32Code
	}
	return int64Code
}

func decodeInt(code byte, payload []byte) int64 {
	if len(payload) == 0 {
		return int64(code - int4Min)
	}
	return fixed.Get[int64](payload)
}

// maxHead is the longest that an encoding and an integer's payload are together.
const maxHead = 9

// encode returns the body of v's entry, which is all but its prevlen, in two parts:
// the encoding with an integer's payload, which it puts in buf, and a string's payload.
func encode(buf *[maxHead]byte, v string) (head []byte, text string) {
	if n, ok := decimal.ParseInt(v); ok {
		buf[0] = intCode(n)
		binary.LittleEndian.PutUint64(buf[1:], uint64(n))
		return buf[:1+intWidth(buf[0])], ""
	}
	switch {
	case len(v) < 1<<6:
		return append(buf[:0], str6|byte(len(v))), v
	case len(v) < 1<<14:
		return append(buf[:0], str14|byte(len(v)>>8), byte(len(v))), v
	}
	return binary.BigEndian.AppendUint32(append(buf[:0], str32), uint32(len(v))), v
}

// putBody writes what encode returned at the start of b.
func putBody(b, head []byte, text string) { copy(b[copy(b, head):], text) }
