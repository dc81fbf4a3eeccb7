package object

import "math"

// A range whose end is left zero ends at zero: ScoreRange{Min: 2} is the scores
// from 2 to 0, of which there are none. These make ranges with one end open.

// ScoreAtLeast returns the range of score and every higher one.
func ScoreAtLeast(score float64) ScoreRange { return ScoreRange{Min: score, Max: math.Inf(1)} }

// ScoreAbove returns the range of every higher score.
func ScoreAbove(score float64) ScoreRange {
	return ScoreRange{Min: score, ExcludeMin: true, Max: math.Inf(1)}
}

// ScoreAtMost returns the range of score and every lower one.
func ScoreAtMost(score float64) ScoreRange { return ScoreRange{Min: math.Inf(-1), Max: score} }

// ScoreBelow returns the range of every lower score.
func ScoreBelow(score float64) ScoreRange {
	return ScoreRange{Min: math.Inf(-1), Max: score, ExcludeMax: true}
}

// LexAtLeast returns the range of member and every later one.
func LexAtLeast(member string) LexRange { return LexRange{Min: member, NoMax: true} }

// LexAbove returns the range of every later member.
func LexAbove(member string) LexRange { return LexRange{Min: member, ExcludeMin: true, NoMax: true} }

// LexAtMost returns the range of member and every earlier one.
func LexAtMost(member string) LexRange { return LexRange{Max: member} }

// LexBelow returns the range of every earlier member.
func LexBelow(member string) LexRange { return LexRange{Max: member, ExcludeMax: true} }

// RankFrom returns the range of the ranks from start to the last.
func RankFrom(start int) RankRange { return RankRange{Start: start, Stop: -1} }

// BitCountFrom returns the range from start to the end of the string.
func BitCountFrom(start int64, unit BitUnit) BitCountArgs {
	return BitCountArgs{Start: start, End: -1, Unit: unit}
}

// BitPosFrom returns the range from start on, into the zeros past the string.
func BitPosFrom(start int64, unit BitUnit) BitPosArgs {
	return BitPosArgs{Start: start, Unit: unit, NoEnd: true}
}
