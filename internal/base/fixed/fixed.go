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
	var n uint64
	switch len(b) {
	case 2: // the compiler makes one load of these
		n = uint64(b[0]) | uint64(b[1])<<8
	case 4:
		n = uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24
	default:
		for i, digit := range b {
			n |= uint64(digit) << (8 * i & 63)
		}
	}
	if signed := ^T(0) < 0; signed {
		unused := (64 - 8*len(b)) & 63
		return T(int64(n<<unused) >> unused)
	}
	return T(n)
}
