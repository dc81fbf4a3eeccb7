package hll

import "math/bits"

const (
	// Registers is the number of registers in every sketch.
	Registers = 1 << indexBits

	// MaxRank is the rank of a hash that is all zeros above the register's index.
	MaxRank = 64 - indexBits + 1

	indexBits = 14
	hashSeed  = 0xadc83b19
)

// Locate returns the register that an element falls in, and the rank, from 1 to
// MaxRank, to which it raises that register. It costs O(len(element)).
func Locate(element string) (register int, rank uint8) {
	hash := murmur64A(element)
	const stop = 1 << (MaxRank - 1)
	return int(hash % Registers), uint8(bits.TrailingZeros64(hash>>indexBits|stop)) + 1
}

// murmur64A is Austin Appleby's MurmurHash64A, little-endian on every machine.
func murmur64A(s string) uint64 {
	const multiplier, shift = 0xc6a4a7935bd1e995, 47
	h := hashSeed ^ uint64(len(s))*multiplier
	for ; len(s) >= 8; s = s[8:] {
		k := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		k *= multiplier
		k ^= k >> shift
		h = (h ^ k*multiplier) * multiplier
	}
	if len(s) > 0 {
		for i := range len(s) {
			h ^= uint64(s[i]) << (8 * i)
		}
		h *= multiplier
	}
	h = (h ^ h>>shift) * multiplier
	return h ^ h>>shift
}
