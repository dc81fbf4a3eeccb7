package listpack

import (
	"encoding/binary"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/fixed"
)

// The first byte of an entry is one of these, plus any bits of its integer or
// length that the encoding leaves room for.
const (
	encUint7 = 0x00
	encStr6  = 0x80
	encInt13 = 0xc0
	encStr12 = 0xe0
	encStr32 = 0xf0
	encInt16 = 0xf1
	encInt24 = 0xf2
	encInt32 = 0xf3
	encInt64 = 0xf4
	endMark  = 0xff
)

// maxOverhead is the most by which an entry is longer than its text: five bytes
// of encoding and five of backlen. No integer's entry is longer than this.
const maxOverhead = 10

// intWidths holds the bytes of data of encInt16 to encInt64.
var intWidths = [...]int{2, 3, 4, 8}

// encode returns the two parts of v's entry that come before the backlen. It
// appends the head to dst: the encoding, with an integer's data.
func encode(dst []byte, v string) (head []byte, data string) {
	if n, ok := decimal.ParseInt(v); ok {
		dst = appendInt(dst, n)
		return dst[:len(dst)-1], ""
	}
	switch n := len(v); {
	case n < 1<<6:
		return append(dst, encStr6|byte(n)), v
	case n < 1<<12:
		return append(dst, encStr12|byte(n>>8), byte(n)), v
	default:
		return binary.LittleEndian.AppendUint32(append(dst, encStr32), uint32(n)), v
	}
}

func appendEntry(dst []byte, v string) []byte {
	start := len(dst)
	dst, data := encode(dst, v)
	dst = append(dst, data...)
	return appendBacklen(dst, len(dst)-start)
}

// appendInt appends n in the narrowest encoding that holds it. The last byte of
// each case is the backlen.
func appendInt(dst []byte, n int64) []byte {
	switch {
	case 0 <= n && n < 1<<7:
		return append(dst, encUint7|byte(n), 1)
	case -1<<12 <= n && n < 1<<12:
		return append(dst, encInt13|byte(n>>8)&0x1f, byte(n), 2)
	case fixed.Fits[int16](n):
		return append(dst, encInt16, byte(n), byte(n>>8), 3)
	case -1<<23 <= n && n < 1<<23:
		return append(dst, encInt24, byte(n), byte(n>>8), byte(n>>16), 4)
	case fixed.Fits[int32](n):
		return append(binary.LittleEndian.AppendUint32(append(dst, encInt32), uint32(n)), 5)
	}
	return append(binary.LittleEndian.AppendUint64(append(dst, encInt64), uint64(n)), 9)
}

// encodingSize returns the size of the encoding that begins with the byte
// first, or 0 if none does.
func encodingSize(first byte) int {
	switch {
	case first < encInt13:
		return 1
	case first < encStr32:
		return 2
	case first == encStr32:
		return 5
	case first <= encInt64:
		return 1
	}
	return 0
}

// measure returns the sizes of the encoding and the data of the entry that b
// begins with.
func measure(b []byte) (encoding, data int) {
	switch first := b[0]; {
	case first < encStr6:
		return 1, 0
	case first < encInt13:
		return 1, int(first & 0x3f)
	case first < encStr12:
		return 2, 0
	case first < encStr32:
		return 2, int(first&0x0f)<<8 | int(b[1])
	case first == encStr32:
		return 5, int(binary.LittleEndian.Uint32(b[1:]))
	default:
		return 1, intWidths[first-encInt16]
	}
}

// entrySize returns the size of the entry that b begins with.
func entrySize(b []byte) int {
	encoding, data := measure(b)
	return encoding + data + backlenSize(encoding+data)
}

// isString reports whether the entry that begins with the byte first is a string.
func isString(first byte) bool {
	return first&0xc0 == encStr6 || encStr12 <= first && first <= encStr32
}

// holdsInt reports whether b begins with the integer n.
func holdsInt(b []byte, n int64) bool {
	m, ok := decodeInt(b)
	return ok && m == n
}

// decodeInt returns the integer that b begins with, unless it begins with a
// string.
func decodeInt(b []byte) (n int64, ok bool) {
	// Shifting a narrow number to the top of a word and back extends its sign.
	switch first := b[0]; {
	case first < encStr6:
		return int64(first), true
	case first&0xe0 == encInt13:
		return int64(binary.BigEndian.Uint16(b)) << 51 >> 51, true
	case first == encInt16:
		return int64(int16(binary.LittleEndian.Uint16(b[1:]))), true
	case first == encInt24:
		return int64(binary.LittleEndian.Uint32(b[1:])) << 40 >> 40, true
	case first == encInt32:
		return int64(int32(binary.LittleEndian.Uint32(b[1:]))), true
	case first == encInt64:
		return int64(binary.LittleEndian.Uint64(b[1:])), true
	}
	return 0, false
}

// backlenSize returns how many bytes record a size of n. Redis takes another
// byte one size sooner than it must, at 16383 rather than 16384 and so on.
// Stepping forward depends on agreeing with it, so that is part of the format.
func backlenSize(n int) int {
	switch {
	case n < 1<<7:
		return 1
	case n < 1<<14-1:
		return 2
	case n < 1<<21-1:
		return 3
	case n < 1<<28-1:
		return 4
	}
	return 5
}

func appendBacklen(dst []byte, n int) []byte {
	shift := 7 * (backlenSize(n) - 1)
	dst = append(dst, byte(n>>shift))
	for shift -= 7; shift >= 0; shift -= 7 {
		dst = append(dst, byte(n>>shift)|0x80)
	}
	return dst
}

// lastEntrySize returns the size of the entry that b ends with.
func lastEntrySize(b []byte) int {
	n := 0
	for width := 1; ; width++ {
		digit := b[len(b)-width]
		n |= int(digit&0x7f) << (7 * (width - 1))
		if digit < 0x80 {
			return n + width
		}
	}
}
