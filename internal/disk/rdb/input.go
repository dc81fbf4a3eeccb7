package rdb

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/marrow/marrow/internal/base/lzf"
)

// The first byte of a length. Its top two bits choose among
//
//	00llllll                6 bits
//	01llllll llllllll       14 bits
//	10000000 and 4 bytes    32 bits, big-endian
//	10000001 and 8 bytes    64 bits, big-endian
//	11......                no length: a string in one of four special forms
const (
	length14 = 0x40
	length32 = 0x80
	length64 = 0x81

	stringInt8  = 0xc0
	stringInt16 = 0xc1
	stringInt32 = 0xc2
	stringLZF   = 0xc3 // compressed length, true length, bytes
)

const (
	bufferSize = 64 << 10
	// maxPacked bounds a string that holds a structure, and so many elements.
	maxPacked = math.MaxInt32
)

var (
	le = binary.LittleEndian
	be = binary.BigEndian
)

var errShort = Corrupt("the data ends too soon")

// An input reads the format's primitives, and keeps their checksum. Its first
// error sticks, and reads then return zeros, so a parser checks only where it
// loops or finishes.
type input struct {
	src  io.Reader // nil if buf is all there is
	buf  []byte
	next int   // buf[next:] is unread
	base int64 // the offset of buf[0]
	err  error

	crc    uint64 // of everything before buf[summed]
	summed int

	compressed []byte
}

func (in *input) fail(err error) {
	if in.err == nil {
		in.err = err
	}
}

func (in *input) offset() int64 { return in.base + int64(in.next) }

// sum returns the checksum of all that has been read.
func (in *input) sum() uint64 {
	in.crc, in.summed = updateCRC(in.crc, in.buf[in.summed:in.next]), in.next
	return in.crc
}

// fill reports whether n bytes, at most a buffer's worth, are ready to be read.
func (in *input) fill(n int) bool {
	return in.err == nil && (len(in.buf)-in.next >= n || in.refill(n))
}

func (in *input) refill(n int) bool {
	err := io.EOF
	if in.src != nil {
		in.sum()
		kept := copy(in.buf, in.buf[in.next:])
		in.base += int64(in.next)
		in.next, in.summed = 0, 0
		var got int
		got, err = io.ReadAtLeast(in.src, in.buf[kept:cap(in.buf)], n-kept)
		in.buf = in.buf[:kept+got]
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errShort
	}
	in.fail(err)
	return err == nil
}

// peek returns the next n bytes, or fewer if there are no more, and leaves them unread.
func (in *input) peek(n int) []byte {
	if in.err == nil && !in.fill(n) && errors.Is(in.err, errShort) {
		in.err = nil
	}
	return in.buf[in.next:min(in.next+n, len(in.buf))]
}

// fixed reads a field of at most 16 bytes, which are valid until the next read.
func (in *input) fixed(n int) []byte {
	if !in.fill(n) {
		return make([]byte, n)
	}
	in.next += n
	return in.buf[in.next-n : in.next]
}

func (in *input) byte() byte { return in.fixed(1)[0] }

func (in *input) milliseconds() int64 { return int64(le.Uint64(in.fixed(8))) }

func (in *input) length() uint64 { return in.lengthFrom(in.byte()) }

func (in *input) lengthFrom(first byte) uint64 {
	switch {
	case first < length14:
		return uint64(first)
	case first < length32:
		return uint64(first-length14)<<8 | uint64(in.byte())
	case first == length32:
		return uint64(be.Uint32(in.fixed(4)))
	case first == length64:
		return be.Uint64(in.fixed(8))
	}
	in.fail(Corrupt("no length begins with the byte %#x", first))
	return 0
}

// size checks a length against a limit that fits an int.
func (in *input) size(n uint64, limit int) int {
	if n > uint64(limit) {
		in.fail(Corrupt("a string of %d bytes is over the limit of %d", n, limit))
		return 0
	}
	return int(n)
}

// repeat reads a count, and calls item that many times or until something fails.
func (in *input) repeat(item func()) {
	for n := in.length(); n > 0 && in.err == nil; n-- {
		item()
	}
}

// raw appends the next n bytes to dst, which grows only as they arrive.
func (in *input) raw(dst []byte, n int) []byte {
	for n > 0 && in.fill(1) {
		step := min(n, len(in.buf)-in.next)
		if cap(dst)-len(dst) < step {
			dst = slices.Grow(dst, min(n, max(step, len(dst))))
		}
		dst = append(dst, in.buf[in.next:in.next+step]...)
		in.next += step
		n -= step
	}
	return dst
}

// string reads a string of at most limit bytes, into scratch if that has room.
func (in *input) string(scratch []byte, limit int) []byte {
	dst := scratch[:0]
	switch first := in.byte(); first {
	case stringInt8:
		return strconv.AppendInt(dst, int64(int8(in.byte())), 10)
	case stringInt16:
		return strconv.AppendInt(dst, int64(int16(le.Uint16(in.fixed(2)))), 10)
	case stringInt32:
		return strconv.AppendInt(dst, int64(int32(le.Uint32(in.fixed(4)))), 10)
	case stringLZF:
		return in.decompress(limit)
	default:
		return in.raw(dst, in.size(in.lengthFrom(first), limit))
	}
}

func (in *input) decompress(limit int) []byte {
	compressedSize := in.size(in.length(), maxPacked)
	size := in.size(in.length(), limit)
	if in.compressed = in.raw(in.compressed[:0], compressedSize); in.err != nil {
		return nil
	}
	b, err := lzf.Decompress(in.compressed, size)
	if err != nil {
		in.fail(Corrupt("%v", err))
	}
	return b
}
