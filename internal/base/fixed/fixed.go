// Package fixed reads and writes little-endian integers of a fixed width, for the
// structures that store each number in the narrowest width that holds it.
package fixed

import "golang.org/x/exp/constraints"

// Fits reports whether T can hold n.
func Fits[T constraints.Integer, N constraints.Integer](n N) bool {
	return N(T(n)) == n && (T(n) < 0) == (n < 0)
}

// Put writes the low len(b) bytes of n to b.
func Put[T constraints.Integer](b []byte, n T) {
	for i := range b {
		b[i] = byte(n >> (8 * i))
	}
}

// Get reads all of b, which has from 1 to 8 bytes, as a T. If T is signed, the top
// bit of the last byte is the sign.
func Get[T constraints.Integer](b []byte) T {
	top := len(b) - 1
	n := T(b[top])
	if signed := ^T(0) < 0; signed {
		n = T(int8(b[top]))
	}
	for i := top - 1; i >= 0; i-- {
		n = T(uint64(n)<<8) | T(b[i])
	}
	return n
}
