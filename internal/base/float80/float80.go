// Package float80 does the arithmetic of INCRBYFLOAT and HINCRBYFLOAT.
//
// Redis on x86 adds in C's long double, which has a 64-bit mantissa to a
// float64's 53, and prints the sum with 17 decimals. The extra bits show:
//
//	               in float64                 in long double
//	2.6 + 7.3      9.90000000000000036        9.9
//	1000000 + 0.1  1000000.09999999997671694  1000000.10000000000002274
//
// This package gives the same digits on every processor.
package float80

import (
	"math/big"
	"strconv"
	"strings"
)

const (
	precision = 64     // bits in the mantissa
	maxExp    = 16384  // every finite value is below 2**maxExp
	minExp    = -16445 // the least value above zero is 2**minExp
	decimals  = 17     // printed after the point
)

// A Float is an immutable long double that is not NaN. The zero value is 0.
//
// Values too small to be normal keep all 64 bits. They print as 0 and are lost
// in any sum that does not, so the difference cannot be seen.
type Float struct {
	x *big.Float // nil for zero
}

func newBig() *big.Float { return new(big.Float).SetPrec(precision) }

func (f Float) big() *big.Float {
	if f.x == nil {
		return newBig()
	}
	return f.x
}

// FromFloat64 returns the Float nearest to the shortest decimal that names f,
// which is the number that the programmer wrote: 0.1 gives what Parse("0.1")
// does. It fails for NaN.
func FromFloat64(f float64) (Float, bool) { return Parse(strconv.FormatFloat(f, 'g', -1, 64)) }

// IsInf reports whether f is an infinity.
func (f Float) IsInf() bool { return f.x != nil && f.x.IsInf() }

// Add returns a + b, rounded to the nearest Float, and whether that is finite.
func Add(a, b Float) (sum Float, finite bool) {
	if a.IsInf() || b.IsInf() {
		return Float{}, false
	}
	x := newBig().Add(a.big(), b.big())
	if x.MantExp(nil) > maxExp {
		return Float{}, false
	}
	return Float{x}, true
}

// String returns f with 17 decimals, less trailing zeros, and no exponent.
func (f Float) String() string {
	if f.IsInf() {
		return strings.TrimPrefix(strings.ToLower(f.x.String()), "+")
	}
	units := f.units()
	if units.Sign() == 0 {
		return "0"
	}
	digits := units.Text(10)
	if short := decimals + 1 - len(digits); short > 0 {
		digits = strings.Repeat("0", short) + digits
	}
	point := len(digits) - decimals
	text := digits[:point]
	if fraction := strings.TrimRight(digits[point:], "0"); fraction != "" {
		text += "." + fraction
	}
	if f.x.Signbit() {
		return "-" + text
	}
	return text
}

// unitsInOne is 10**decimals.
var unitsInOne = new(big.Float).SetUint64(1e17)

// units returns the magnitude of f in units of the last decimal, rounded half
// to even as printf rounds.
func (f Float) units() *big.Int {
	x := new(big.Float).SetPrec(2*precision).Mul(f.big(), unitsInOne) // exact
	wholeBits := x.Abs(x).MantExp(nil)
	if wholeBits <= 0 {
		// Below one there is no bit to round to. Exactly a half goes to zero.
		if x.Cmp(big.NewFloat(0.5)) > 0 {
			return big.NewInt(1)
		}
		return new(big.Int)
	}
	units, _ := x.SetPrec(uint(wholeBits)).Int(nil)
	return units
}
