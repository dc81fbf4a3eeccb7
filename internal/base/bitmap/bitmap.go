// Package bitmap treats bytes as a row of bits, numbered as Redis numbers them:
// from the high bit of the first byte.
//
//	byte   0         1
//	bits   01100001  00100000
//	offset 0      7  8     15
//
// Reading past the end gives zeros. Whatever spans many bytes goes a word at a time.
package bitmap

import (
	"encoding/binary"
	"math/bits"
)

const wordSize = 8

// word reads eight bytes, in whichever order is quickest.
func word(b []byte) uint64 { return binary.NativeEndian.Uint64(b) }

// Get returns the bit at an offset.
func Get(b []byte, offset int64) bool {
	return offset/8 < int64(len(b)) && b[offset/8]&(0x80>>(offset%8)) != 0
}

// Count returns how many bits are set from offset first to offset last, both of
// which are inside b.
func Count(b []byte, first, last int64) int64 {
	b = b[first/8 : last/8+1]
	outside := bits.OnesCount8(b[0]&before(first)) + bits.OnesCount8(b[len(b)-1]&after(last))
	return countBytes(b) - int64(outside)
}

// before and after mask the bits that share a byte with an offset, on each side of it.
func before(offset int64) byte { return ^(0xff >> (offset % 8)) }
func after(offset int64) byte  { return 0x7f >> (offset % 8) }

func countBytes(b []byte) (n int64) {
	for ; len(b) >= 4*wordSize; b = b[4*wordSize:] {
		n += int64(bits.OnesCount64(word(b)) + bits.OnesCount64(word(b[8:])) +
			bits.OnesCount64(word(b[16:])) + bits.OnesCount64(word(b[24:])))
	}
	for _, c := range b {
		n += int64(bits.OnesCount8(c))
	}
	return n
}

// Find returns the offset of the earliest bit equal to bit from first to last,
// both of which are inside b, or -1.
func Find(b []byte, bit bool, first, last int64) int64 {
	// Flipping every bit turns a search for 0 into a search for 1.
	var flip uint64
	if !bit {
		flip = ^flip
	}
	b = b[:last/8+1]
	i := int(first / 8)
	found := (b[i] ^ byte(flip)) &^ before(first)
	for found == 0 {
		i++
		for i+wordSize <= len(b) && word(b[i:]) == flip {
			i += wordSize
		}
		if i == len(b) {
			return -1
		}
		found = b[i] ^ byte(flip)
	}
	if offset := int64(i)*8 + int64(bits.LeadingZeros8(found)); offset <= last {
		return offset
	}
	return -1
}
