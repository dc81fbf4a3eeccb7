package hll

import "math"

// A histogram counts the registers that hold each value.
type histogram [1 << registerBits]int

// estimate is the improved estimator of Otmar Ertl (arXiv:1702.01284). At heart
// it is the harmonic mean of 2^rank over the registers. That mean is biased by
// registers which are still empty or already full, so their terms are replaced
// by sigma and tau.
//
// A product that is added to is converted to float64 here and below, which stops
// the compiler from fusing the two steps and rounding otherwise than Redis.
func (h *histogram) estimate() int64 {
	const m = float64(Registers)
	const alpha = 1 / (2 * math.Ln2)

	sum := float64(m * tau((m-float64(h[MaxRank]))/m))
	for rank := MaxRank - 1; rank >= 1; rank-- {
		sum = (sum + float64(h[rank])) / 2
	}
	sum += float64(m * sigma(float64(h[0])/m))

	if estimate := math.Round(alpha * m * m / sum); estimate < 1<<63 {
		return int64(estimate)
	}
	return math.MaxInt64
}

// sigma sums x + Σ x^(2^k) · 2^(k-1), for k from 1, until it stops changing.
func sigma(x float64) float64 {
	if x == 1 {
		return math.Inf(1)
	}
	for sum, weight := x, 1.0; ; weight *= 2 {
		x *= x
		next := sum + float64(x*weight)
		if next == sum {
			return sum
		}
		sum = next
	}
}

// tau sums (1 - x - Σ (1 - x^(2^-k))² · 2^-k) / 3 in the same way.
func tau(x float64) float64 {
	if x == 0 || x == 1 {
		return 0
	}
	for sum, weight := 1-x, 0.5; ; weight /= 2 {
		x = math.Sqrt(x)
		next := sum - float64((1-x)*(1-x)*weight)
		if next == sum {
			return sum / 3
		}
		sum = next
	}
}
