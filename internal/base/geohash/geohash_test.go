package geohash

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The expected values are replies of Redis 7.0.15.
func TestSicily(t *testing.T) {
	palermo, catania := Encode(Point{13.361389, 38.115556}), Encode(Point{15.087269, 37.502669})
	assert.Equal(t, uint64(3479099956230698), palermo)
	assert.Equal(t, uint64(3479447370796909), catania)
	assert.Equal(t, Point{13.36138933897018433, 38.11555639549629859}, Decode(palermo))
	assert.Equal(t, "sqc8b49rny0", Text(Decode(palermo)))
	assert.Equal(t, "sqdtr74hyu0", Text(Decode(catania)))
	assert.InDelta(t, 166274.1516, Distance(Decode(palermo), Decode(catania)), 0.00005)
}

func TestValid(t *testing.T) {
	for _, p := range []Point{{180, MaxLatitude}, {-180, -MaxLatitude}, {}} {
		assert.True(t, p.Valid(), p)
	}
	for _, p := range []Point{{180.0001, 0}, {0, -85.0511288}, {math.NaN(), 0}, {0, math.NaN()}, {math.Inf(1), 0}} {
		assert.False(t, p.Valid(), p)
	}
}

func TestOppositePointsAreHalfwayRound(t *testing.T) {
	for latitude := 0.0; latitude < 85; latitude += 0.37 {
		require.InDelta(t, math.Pi*earthRadius, Distance(Point{-70, latitude}, Point{110, -latitude}), 1)
	}
}

// near returns a valid point within about spread degrees of p, often on an edge.
func near(r *rand.Rand, p Point, spread float64) Point {
	longitude := p.Longitude + (2*r.Float64()-1)*spread/math.Cos(radians(p.Latitude))
	if r.IntN(4) > 0 {
		longitude = math.Remainder(longitude, 360)
	}
	latitude := p.Latitude + (2*r.Float64()-1)*spread
	return Point{min(max(longitude, -180), 180), min(max(latitude, -MaxLatitude), MaxLatitude)}
}

func TestCoverFindsWhatBruteForceFinds(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	anchors := []Point{{}, {180, 0}, {-180, 40}, {0, MaxLatitude}, {180, MaxLatitude}, {-180, -MaxLatitude}, {90, 79}, {-30, -65}}
	inside := 0
	for range 10000 {
		size := math.Pow(10, r.Float64()*9-1) // 10 cm to 100,000 km
		spread := min(degrees(size/earthRadius)*1.5, 180)
		center := near(r, anchors[r.IntN(len(anchors))], spread*float64(r.IntN(3)))
		area, want := Circle(center, size), func(p Point) bool { return Distance(center, p) <= size }
		if r.IntN(2) == 0 {
			width, height := size*4*r.Float64(), size*4*r.Float64()
			area, want = Box(center, width, height), func(p Point) bool {
				return meridianDistance(center, p) <= height/2 && Distance(p, Point{center.Longitude, p.Latitude}) <= width/2
			}
		}
		ranges := area.Cover()
		require.LessOrEqual(t, len(ranges), 30, "%+v", area)
		for range 50 {
			score := float64(Encode(near(r, center, spread)))
			p, covered := Decode(FromScore(score)), 0
			for _, scores := range ranges {
				if scores.Min <= score && score < scores.Max {
					covered++
				}
			}
			if _, got := area.Contains(p); got != want(p) || covered > 1 || got && covered == 0 {
				t.Fatalf("%v in %+v: got %t, want %t; in %d ranges", p, area, got, want(p), covered)
			} else if got {
				inside++
			}
		}
	}
	assert.Greater(t, inside, 100000)
}

func TestExtremeAreas(t *testing.T) {
	here := Decode(Encode(Point{2, 48}))
	for _, size := range []float64{0, math.SmallestNonzeroFloat64, math.MaxFloat64, math.Inf(1)} {
		for _, area := range []*Area{Circle(here, size), Box(here, size, size), Box(here, 0, size), Box(here, size, 0)} {
			_, ok := area.Contains(here)
			assert.True(t, ok, "%+v", area)
			assert.NotEmpty(t, area.Cover())
			assert.LessOrEqual(t, len(area.Cover()), 9)
		}
	}
}

func TestSmallSearchReadsLittle(t *testing.T) {
	var covered float64
	for _, scores := range Circle(Point{2.35, 48.85}, 1000).Cover() {
		covered += scores.Max - scores.Min
	}
	assert.Less(t, covered/(1<<52), 1e-7)
}
