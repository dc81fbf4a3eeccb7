package bitmap

import "math"

// A Field is an integer at any offset, high bit first, in two's complement if it
// is signed. Its value always fits an int64: it is 1 to 64 bits wide if signed,
// and 1 to 63 if not.
type Field struct {
	Offset int64
	Width  int
	Signed bool
}

// Bytes returns the bytes that the field touches, from start up to end.
func (f Field) Bytes() (start, end int64) {
	return f.Offset / 8, (f.Offset + int64(f.Width) + 7) / 8
}

// Get returns the field's value.
func (f Field) Get(b []byte) int64 {
	var n int64
	for i := range int64(f.Width) {
		n <<= 1
		if Get(b, f.Offset+i) {
			n |= 1
		}
	}
	return f.Wrap(n)
}

// Put stores the low bits of n in the field, which lies inside b.
func (f Field) Put(b []byte, n int64) {
	for offset := f.Offset + int64(f.Width) - 1; offset >= f.Offset; offset-- {
		shift := 7 - offset%8
		b[offset/8] = b[offset/8]&^(1<<shift) | byte(n&1)<<shift
		n >>= 1
	}
}

// Wrap returns what the field would hold after Put(n).
func (f Field) Wrap(n int64) int64 {
	unused := 64 - f.Width
	if f.Signed {
		return n << unused >> unused
	}
	return int64(uint64(n) << unused >> unused)
}

// limits returns the lowest and the highest value that the field can hold.
func (f Field) limits() (low, high int64) {
	if f.Signed {
		return math.MinInt64 >> (64 - f.Width), math.MaxInt64 >> (64 - f.Width)
	}
	return 0, math.MaxInt64 >> (63 - f.Width)
}

// Add returns value + delta if the field can hold it, and otherwise the limit
// that the sum passes. The field can hold value.
func (f Field) Add(value, delta int64) (sum int64, fits bool) {
	// The room on each side may be up to 2^64 - 1, so it is measured unsigned.
	low, high := f.limits()
	switch {
	case delta > 0 && uint64(delta) > uint64(high-value):
		return high, false
	case delta < 0 && uint64(-delta) > uint64(value-low):
		return low, false
	}
	return value + delta, true
}

// Clamp returns n if the field can hold it, and otherwise the limit that Redis
// saturates it to. That is the highest value in two surprising cases: for any
// negative n in an unsigned field, which Redis reads as a huge positive one, and
// for an n so low that its distance from the highest value overflows.
func (f Field) Clamp(n int64) (clamped int64, fits bool) {
	low, high := f.limits()
	switch {
	case low <= n && n <= high:
		return n, true
	case n > high, !f.Signed, high-n < 0:
		return high, false
	}
	return low, false
}
