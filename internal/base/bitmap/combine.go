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
