package geohash

import (
	"math"
	"slices"
)

// A Range is the scores from Min up to, but not including, Max.
type Range struct{ Min, Max float64 }

// A cell is a square of the grid that some number of halvings make.
type cell struct{ column, row uint32 }

func (c cell) scores(halvings int) Range {
	prefix, rest := interleave(c.column, c.row), 2*(finest-halvings)
	return Range{firstScore(prefix << rest), firstScore((prefix + 1) << rest)}
}

// firstScore returns the lowest score that is no less than a hash. Beyond the
// east edge hashes pass 2^53, where a float64 holds only even numbers.
func firstScore(hash uint64) float64 {
	if hash > 1<<53 {
		hash += hash % 2
	}
	return float64(hash)
}

// neighbours are the steps east and north from the center's cell, in the order
// in which Redis visits them. An unsorted search returns its points in this order.
var neighbours = [...]struct{ east, north int }{{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}

// Cover returns ranges that do not overlap and hold the score of every point of
// the area. As a rule they are those of the center's cell and its eight
// neighbours that the area reaches; at an edge of the map there may be more.
func (a *Area) Cover() []Range {
	halvings := a.halvings()
	columns, rows := a.appendColumns(make([]uint32, 0, 8), halvings), a.appendRows(make([]uint32, 0, 8), halvings)
	center, size := a.centerCell(halvings), 1<<halvings

	ranges := make([]Range, 0, len(columns)*len(rows))
	add := func(c cell) {
		if r := c.scores(halvings); !slices.Contains(ranges, r) {
			ranges = append(ranges, r)
		}
	}
	for _, step := range neighbours {
		c := cell{uint32((int(center.column) + step.east + size) % size), uint32((int(center.row) + step.north + size) % size)}
		if slices.Contains(columns, c.column) && slices.Contains(rows, c.row) {
			add(c)
		}
	}
	for _, column := range columns {
		for _, row := range rows {
			add(cell{column, row})
		}
	}
	return ranges
}

// halvings picks a grid whose cells are a little larger than the area's radius.
// It decides only how much a search reads, never what it finds.
func (a *Area) halvings() int {
	const halfEquator = 20037726.37
	n := -1
	for r := a.radius; r < halfEquator && n < finest+2; r *= 2 {
		n++
	}
	// Cells narrow toward the poles.
	if latitude := math.Abs(a.center.Latitude); latitude > 80 {
		n -= 2
	} else if latitude > 66 {
		n--
	}
	n = min(max(n, 1), finest)
	if n > 1 && !a.withinNeighbours(n) {
		n--
	}
	return n
}

func (a *Area) centerCell(halvings int) cell {
	shift := finest - halvings
	return cell{index(a.center.Longitude, MaxLongitude) >> shift, index(a.center.Latitude, MaxLatitude) >> shift}
}

// withinNeighbours reports whether the center's cell has eight neighbours on the
// map, and the area stays within them.
func (a *Area) withinNeighbours(halvings int) bool {
	size := float64(int(1) << halvings)
	within := func(index uint32, center, reach, limit float64) bool {
		i, width := float64(index), 2*limit/size
		return i >= 1 && i+2 <= size && (i-1)*width <= center+limit-reach && center+limit+reach <= (i+2)*width
	}
	c := a.centerCell(halvings)
	return within(c.column, a.center.Longitude, a.longitudeReach, MaxLongitude) &&
		within(c.row, a.center.Latitude, a.latitudeReach, MaxLatitude)
}

// appendColumns appends the columns that the area reaches, on both sides of the date line.
func (a *Area) appendColumns(columns []uint32, halvings int) []uint32 {
	for _, turn := range [...]float64{0, -360, 360} {
		columns = appendIndexes(columns, a.center.Longitude+turn, a.longitudeReach, MaxLongitude, halvings)
	}
	return columns
}

func (a *Area) appendRows(rows []uint32, halvings int) []uint32 {
	return appendIndexes(rows, a.center.Latitude, a.latitudeReach, MaxLatitude, halvings)
}

// appendIndexes appends the columns or rows within reach of center. If that
// takes in the far edge of the map, the one beyond the edge is among them.
func appendIndexes(indexes []uint32, center, reach, limit float64, halvings int) []uint32 {
	low, high := max(center-reach, -limit), min(center+reach, limit)
	shift := finest - halvings
	if low > high {
		return indexes
	}
	for i := index(low, limit) >> shift; i <= index(high, limit)>>shift; i++ {
		indexes = append(indexes, i)
	}
	return indexes
}
