package bitmap

import "encoding/binary"

// And keeps in dst the bits that are also set in src, which is no longer than dst.
func And(dst, src []byte) {
	combine(dst, src, func(a, b uint64) uint64 { return a & b })
	clear(dst[len(src):])
}

// Or sets in dst the bits that are set in src, which is no longer than dst.
func Or(dst, src []byte) { combine(dst, src, func(a, b uint64) uint64 { return a | b }) }

// Xor flips in dst the bits that are set in src, which is no longer than dst.
func Xor(dst, src []byte) { combine(dst, src, func(a, b uint64) uint64 { return a ^ b }) }

// AndNot clears in dst the bits that are set in src, which is no longer than dst.
func AndNot(dst, src []byte) { combine(dst, src, func(a, b uint64) uint64 { return a &^ b }) }

// One makes dst the bits that are set in exactly one of the sources, none of
// which is longer than dst.
func One(dst []byte, sources [][]byte) {
	// A block at a time, so that the bits seen twice need no second bitmap.
	var scratch [4096]byte
	var seenTwice [len(scratch)]byte
	for start := 0; start < len(dst); start += len(scratch) {
		seen := dst[start:min(start+len(scratch), len(dst))]
		twice := seenTwice[:len(seen)]
		clear(seen)
		clear(twice)
		for _, src := range sources {
			src = src[min(start, len(src)):min(start+len(seen), len(src))]
			again := scratch[:copy(scratch[:], src)]
			And(again, seen[:len(src)])
			Or(twice, again)
			Or(seen, src)
		}
		AndNot(seen, twice)
	}
}

// Not flips every bit of b.
func Not(b []byte) { combine(b, b, func(a, _ uint64) uint64 { return ^a }) }

// combine applies op in place, a word at a time and then to the bytes left over.
func combine(dst, src []byte, op func(a, b uint64) uint64) {
	for ; len(src) >= wordSize; dst, src = dst[wordSize:], src[wordSize:] {
		binary.NativeEndian.PutUint64(dst, op(word(dst), word(src)))
	}
	for i, c := range src {
		dst[i] = byte(op(uint64(dst[i]), uint64(c)))
	}
}
