// Package lzf reads and writes the LZF format, with which Redis compresses the
// inner nodes of a quicklist and the long strings of an RDB file.
//
// Compressed data is a sequence of three kinds of instruction:
//
//	000LLLLL <L+1 bytes>         copy these bytes
//	LLLDDDDD DDDDDDDD            repeat L+2 bytes from D+1 bytes back
//	111DDDDD LLLLLLLL DDDDDDDD   repeat L+9 bytes from D+1 bytes back
//
// A repeat may overlap what it writes, so ten a's are "a" and then "repeat nine
// bytes from one back": 00 61 e0 00 00.
package lzf

import (
	"errors"
	"fmt"
)

const (
	maxLiteral  = 1 << 5
	maxDistance = 1 << 13
	minRepeat   = 3
	longRepeat  = 7 // the length code that says another length byte follows
	maxRepeat   = 2 + longRepeat + 255

	// No instruction gives more for its size than the longest repeat.
	maxExpansion = maxRepeat / 3
)

// ErrCorrupt is wrapped by every error that Decompress returns.
var ErrCorrupt = errors.New("lzf: corrupt data")

// Compress appends the compressed form of src to dst, in O(len(src)). If that
// would be no smaller than src, it returns dst at its old length, and false.
func Compress(dst, src []byte) (out []byte, ok bool) {
	// Clearing a big table would cost more than compressing a short input.
	if len(src) <= 1<<9 {
		var seen [1 << 9]uint32
		out = compress(dst, src, seen[:])
	} else {
		var seen [maxDistance]uint32
		out = compress(dst, src, seen[:])
	}
	if len(out)-len(dst) >= len(src) {
		return dst, false
	}
	return out, true
}

// compress remembers in seen where each hash of three bytes last occurred. That
// is only a hint, and is checked against the bytes themselves.
func compress(dst, src []byte, seen []uint32) []byte {
	written := 0
	for i := 0; i+minRepeat <= len(src); {
		three := uint32(src[i])<<16 | uint32(src[i+1])<<8 | uint32(src[i+2])
		slot := &seen[three*2654435761>>16&uint32(len(seen)-1)]
		distance := uint32(i) - *slot
		*slot = uint32(i)

		n := 0
		if 0 < distance && distance <= maxDistance {
			n = commonPrefix(src[i-int(distance):], src[i:])
		}
		if n < minRepeat {
			i++
			continue
		}
		dst = appendLiterals(dst, src[written:i])
		dst = appendRepeat(dst, int(distance), n)
		i += n
		written = i
	}
	return appendLiterals(dst, src[written:])
}

func commonPrefix(earlier, later []byte) int {
	n, limit := 0, min(len(later), maxRepeat)
	for n < limit && earlier[n] == later[n] {
		n++
	}
	return n
}

func appendLiterals(dst, literals []byte) []byte {
	for len(literals) > 0 {
		n := min(len(literals), maxLiteral)
		dst = append(append(dst, byte(n-1)), literals[:n]...)
		literals = literals[n:]
	}
	return dst
}

func appendRepeat(dst []byte, distance, length int) []byte {
	d, l := distance-1, length-2
	if l < longRepeat {
		return append(dst, byte(l<<5|d>>8), byte(d))
	}
	return append(dst, byte(longRepeat<<5|d>>8), byte(l-longRepeat), byte(d))
}

// Decompress expands src, which must give exactly size bytes, in O(size). It
// refuses a size that src cannot justify before allocating anything.
func Decompress(src []byte, size int) ([]byte, error) {
	if size < 0 || int64(size) > int64(len(src))*maxExpansion {
		return nil, fmt.Errorf("%w: %d bytes cannot expand to %d", ErrCorrupt, len(src), size)
	}
	out := make([]byte, 0, size)
	for at := 0; at < len(src); {
		width, length, distance := instruction(src[at:])
		switch {
		case width > len(src)-at:
			return nil, fmt.Errorf("%w: the instruction at offset %d is cut short", ErrCorrupt, at)
		case length > size-len(out):
			return nil, fmt.Errorf("%w: it expands past %d bytes at offset %d", ErrCorrupt, size, at)
		case distance > len(out):
			return nil, fmt.Errorf("%w: the repeat at offset %d reaches before the start", ErrCorrupt, at)
		case distance == 0:
			out = append(out, src[at+1:at+width]...)
		default:
			out = repeat(out, distance, length)
		}
		at += width
	}
	if len(out) != size {
		return nil, fmt.Errorf("%w: it expands to %d bytes, not %d", ErrCorrupt, len(out), size)
	}
	return out, nil
}

// instruction decodes the start of src. Literals have distance 0. If width is
// more than len(src), the other results mean nothing.
func instruction(src []byte) (width, length, distance int) {
	code, low := int(src[0]>>5), int(src[0]&0x1f)
	switch {
	case code == 0:
		return low + 2, low + 1, 0
	case code < longRepeat && len(src) >= 2:
		return 2, code + 2, low<<8 + int(src[1]) + 1
	case len(src) >= 3:
		return 3, code + 2 + int(src[1]), low<<8 + int(src[2]) + 1
	}
	return len(src) + 1, 0, 0
}

// repeat copies in rounds, since the bytes to copy may not all exist yet.
func repeat(out []byte, distance, length int) []byte {
	start := len(out) - distance
	for length > 0 {
		n := min(length, len(out)-start)
		out = append(out, out[start:start+n]...)
		length -= n
	}
	return out
}
