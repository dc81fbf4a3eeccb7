package geohash

import "math"

// earthRadius is the radius, in metres, of the sphere that Redis measures on.
const earthRadius = 6372797.560856

func radians(degrees float64) float64 { return float64(degrees * (math.Pi / 180)) }

func degrees(radians float64) float64 { return radians / (math.Pi / 180) }

// Distance returns the metres between two points, by the haversine formula.
func Distance(a, b Point) float64 {
	across := math.Sin((radians(b.Longitude) - radians(a.Longitude)) / 2)
	if across == 0 {
		return meridianDistance(a, b)
	}
	from, to := radians(a.Latitude), radians(b.Latitude)
	up := math.Sin((to - from) / 2)
	haversine := float64(up*up) + float64(math.Cos(from)*math.Cos(to)*across*across)
	// Between opposite points, rounding can take it just over 1.
	return 2 * earthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}

// meridianDistance returns how many metres one point is north or south of another.
func meridianDistance(a, b Point) float64 {
	return earthRadius * math.Abs(radians(b.Latitude)-radians(a.Latitude))
}
