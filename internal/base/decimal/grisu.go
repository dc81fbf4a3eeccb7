package decimal

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"sync"
)

// AppendShortFloat appends f as Redis has replied with it since 7.2: in few
// digits, which read back exactly, or as "inf", "-inf" or "nan".
//
// Redis finds the digits with Loitsch's Grisu2, which for about one number in
// a thousand does not find the fewest. Package strconv always does, so it would
// print those numbers differently.
func AppendShortFloat(dst []byte, f float64) []byte {
	switch {
	case f == 0 || math.IsInf(f, 0) || math.IsNaN(f):
		return AppendFloat(dst, f)
	case math.Abs(f) <= 1<<62 && f == math.Trunc(f):
		return strconv.AppendInt(dst, int64(f), 10)
	case f < 0:
		dst, f = append(dst, '-'), -f
	}
	var scratch [20]byte
	significand, scale := grisu(f)
	return appendScaled(dst, strconv.AppendUint(scratch[:0], significand, 10), scale)
}

// appendScaled appends digits × 10^scale, with an exponent only where the plain
// form would be long.
func appendScaled(dst, digits []byte, scale int) []byte {
	const zeros = "0000000"
	point := len(digits) + scale // how many digits are before the decimal point
	exponent := point - 1
	switch plainFraction := scale < 0 && (scale > -7 || -4 < exponent && exponent < 4); {
	case 0 <= scale && scale <= len(zeros):
		return append(append(dst, digits...), zeros[:scale]...)
	case plainFraction && point > 0:
		return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
	case plainFraction:
		return append(append(append(dst, "0."...), zeros[:-point]...), digits...)
	}
	if dst = append(dst, digits[0]); len(digits) > 1 {
		dst = append(append(dst, '.'), digits[1:]...)
	}
	if dst = append(dst, 'e'); exponent >= 0 {
		dst = append(dst, '+')
	}
	return strconv.AppendInt(dst, int64(exponent), 10)
}

// grisu returns a decimal significand × 10^scale that is nearer to f than to any
// other float64. f is positive and finite.
func grisu(f float64) (significand uint64, scale int) {
	low, mid, high, exponent := neighbourhood(f)
	power := powerToScale(exponent)
	// Each product may be off by one, so the interval is narrowed to be safe.
	low, mid, high = power.times(low)+1, power.times(mid), power.times(high)-1

	// high is a fixed-point number. Take its digits from the left, until what is
	// left over is too small to carry the result out of the interval.
	point := uint(-(exponent + power.binary + 64))
	rest, width, distance := high, high-low, high-mid
	unit, scale := uint64(1)<<point, -power.decimal
	for unit <= high/10 {
		unit, scale = unit*10, scale+1
	}
	for {
		significand, rest = significand*10+rest/unit, rest%unit
		if rest <= width {
			break
		}
		if scale--; unit > 1<<point {
			unit /= 10
		} else {
			rest, width, distance = rest*10, width*10, distance*10
		}
	}
	// Lower the last digit for as long as that comes closer to f.
	for rest < distance && width-rest >= unit && (rest+unit < distance || distance-rest > rest+unit-distance) {
		significand, rest = significand-1, rest+unit
	}
	return significand, scale
}

// neighbourhood returns f, and the points halfway to the floats on each side of
// it, as multiples of 2^exponent. The top bit of high is set.
func neighbourhood(f float64) (low, mid, high uint64, exponent int) {
	const hiddenBit = 1 << 52
	raw := math.Float64bits(f)
	mid, exponent = raw%hiddenBit, -1074
	if biased := int(raw / hiddenBit); biased > 0 {
		mid, exponent = mid+hiddenBit, biased-1075
	}
	low, high = 4*mid-2, 4*mid+2
	if mid == hiddenBit {
		low++ // below a power of two, floats are twice as dense
	}
	shift := bits.LeadingZeros64(high)
	return low << shift, 4 * mid << shift, high << shift, exponent - 2 - shift
}

// A powerOfTen is 10^decimal, rounded to mantissa × 2^binary.
type powerOfTen struct {
	mantissa        uint64
	binary, decimal int
}

// times returns the top 64 bits of n × mantissa, rounded.
func (p powerOfTen) times(n uint64) uint64 {
	high, low := bits.Mul64(n, p.mantissa)
	return high + low>>63
}

// Grisu needs only every eighth power of ten.
const lowestPower, powerStep, powerCount = -348, 8, 87

var powersOfTen = sync.OnceValue(func() (powers []powerOfTen) {
	for i := range powerCount {
		p := powerOfTen{decimal: lowestPower + i*powerStep}
		exact, _ := new(big.Rat).SetString("1e" + strconv.Itoa(p.decimal))
		rounded := new(big.Float).SetPrec(64).SetRat(exact)
		p.binary = rounded.MantExp(nil) - 64
		p.mantissa, _ = rounded.SetMantExp(rounded, -p.binary).Uint64()
		powers = append(powers, p)
	}
	return powers
})

// powerToScale returns a power that leaves a multiple of 2^exponent with from 32
// to 60 bits after its binary point. Where two would do, the first guess decides,
// so it has to be the one that Redis makes.
func powerToScale(exponent int) powerOfTen {
	powers := powersOfTen()
	i := (int(-float64(exponent+powerCount)*(math.Ln2/math.Ln10)) - lowestPower) / powerStep
	for {
		switch fractionBits := -(exponent + powers[i].binary + 64); {
		case fractionBits > 60:
			i++
		case fractionBits < 32:
			i--
		default:
			return powers[i]
		}
	}
}
