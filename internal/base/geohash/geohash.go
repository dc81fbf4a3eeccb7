// Package geohash turns a place on the Earth into one number, so that a sorted
// set can index places.
//
// The map is halved 26 times each way. The bits of a place's column and row,
// taken in turn, make its 52-bit hash, which a float64 holds exactly:
//
//	      ┌────┬────┐      ┌────┬────┬────┬────┐
//	row 1 │ 01 │ 11 │      │0101│0111│1101│1111│
//	      ├────┼────┤      │0100│0110│1100│1110│
//	row 0 │ 00 │ 10 │      │0001│0011│1001│1011│
//	      └────┴────┘      │0000│0010│1000│1010│
//	                       └────┴────┴────┴────┘
//
// The places in a cell of any size share a prefix, and so are one range of
// hashes. A search reads the ranges of a few cells that cover its [Area], and
// measures the distance to each place that it finds there.
//
// Throughout, a product that is added to is converted to float64, which stops
// the compiler from fusing the two steps and rounding otherwise than Redis.
package geohash

import "math"

// The edges of the map, in degrees. The latitude is that of web maps.
const (
	MaxLongitude = 180
	MaxLatitude  = 85.05112878
)

// finest is the number of halvings in a whole hash.
const finest = 26

// A Point is a place, in degrees.
type Point struct{ Longitude, Latitude float64 }

// Valid reports whether p is on the map, which a NaN is not.
func (p Point) Valid() bool {
	return math.Abs(p.Longitude) <= MaxLongitude && math.Abs(p.Latitude) <= MaxLatitude
}

// Encode returns the hash of a valid point.
//
// As in Redis, a point on the very east or north edge falls in a column or row
// just beyond the map, so its hash has more than 52 bits.
func Encode(p Point) uint64 {
	return interleave(index(p.Longitude, MaxLongitude), index(p.Latitude, MaxLatitude))
}

// Decode returns the middle of a hash's cell, which is within half a metre of
// the point that was encoded.
func Decode(hash uint64) Point {
	column, row := deinterleave(hash)
	return Point{middle(column, MaxLongitude), middle(row, MaxLatitude)}
}

// FromScore returns the hash that a sorted set's score stands for. A score that
// no point has, such as a negative one, gives what it gives in Redis on x86.
func FromScore(score float64) uint64 {
	switch {
	case score >= 1<<64:
		return 0
	case score >= 0:
		return uint64(score)
	case score > -1<<63:
		return uint64(int64(score))
	}
	return 1 << 63
}

// Text returns the standard eleven-letter geohash of p, whose map reaches the
// poles. There are bits for ten letters, so the last is always 0.
func Text(p Point) string {
	const alphabet = "0123456789bcdefghjkmnpqrstuvwxyz"
	hash := interleave(index(p.Longitude, MaxLongitude), index(p.Latitude, 90))
	text := []byte("00000000000")
	for i := range 10 {
		text[i] = alphabet[hash>>(2*finest-5*(i+1))%32]
	}
	return string(text)
}

// index returns the finest column or row of a coordinate between ±limit.
func index(degrees, limit float64) uint32 {
	return uint32((degrees + limit) / (2 * limit) * (1 << finest))
}

func middle(index uint32, limit float64) float64 {
	low := float64(float64(index)/(1<<finest)*(2*limit)) - limit
	high := float64(float64(index+1)/(1<<finest)*(2*limit)) - limit
	return min((low+high)/2, limit)
}

func interleave(column, row uint32) uint64 { return spread(column)<<1 | spread(row) }

func deinterleave(hash uint64) (column, row uint32) { return gather(hash >> 1), gather(hash) }

// spread puts a zero before each bit, by moving halves apart, then quarters, and
// so on: abcd, 00ab00cd, 0a0b0c0d.
func spread(n uint32) uint64 {
	x := uint64(n)
	x = (x | x<<16) & 0x0000ffff0000ffff
	x = (x | x<<8) & 0x00ff00ff00ff00ff
	x = (x | x<<4) & 0x0f0f0f0f0f0f0f0f
	x = (x | x<<2) & 0x3333333333333333
	return (x | x<<1) & 0x5555555555555555
}

// gather undoes spread.
func gather(x uint64) uint32 {
	x &= 0x5555555555555555
	x = (x | x>>1) & 0x3333333333333333
	x = (x | x>>2) & 0x0f0f0f0f0f0f0f0f
	x = (x | x>>4) & 0x00ff00ff00ff00ff
	x = (x | x>>8) & 0x0000ffff0000ffff
	return uint32(x | x>>16)
}
