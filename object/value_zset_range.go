package object

import (
	"iter"
	"math"
	"reflect"

	"github.com/marrow/marrow/skiplist"
)

// A ZInterval picks out neighbouring members of a sorted set. It is a
// [RankRange], a [ScoreRange] or a [LexRange]; nil picks them all.
type ZInterval interface {
	// ranks returns the ranks [from, to) that it picks, counted from the lowest
	// member, for a reader who starts from the highest if reverse is set.
	ranks(z zsetEncoding, reverse bool) (from, to int)
}

// A RankRange is the ranks from Start to Stop, both included. Rank 0 is the
// first member in the order of reading, and -1 the last. Ranks past either end
// are clamped.
type RankRange struct{ Start, Stop int }

// A ScoreRange is the scores from Min to Max, whichever way it is read. An end
// that is left out is 0: for no limit use an infinity, or [ScoreAtLeast] and its
// kin. A range with a NaN in it is empty.
type ScoreRange struct {
	Min, Max               float64
	ExcludeMin, ExcludeMax bool
}

// A LexRange is the members from Min to Max, compared bytewise, whichever way it
// is read. It has a meaning only if all the set's scores are equal. No member is
// below "", so that is the Min for no limit; NoMax lifts the limit at the other end.
// [LexAtLeast] and its kin make such ranges.
type LexRange struct {
	Min, Max               string
	ExcludeMin, ExcludeMax bool
	NoMax                  bool
}

func (r RankRange) ranks(z zsetEncoding, reverse bool) (from, to int) {
	n := z.len()
	if r.Start < 0 {
		r.Start = max(r.Start+n, 0)
	}
	if r.Stop < 0 {
		r.Stop += n
	}
	if r.Start > r.Stop || r.Start >= n {
		return 0, 0
	}
	from, to = r.Start, min(r.Stop, n-1)+1
	if reverse {
		return n - to, n - from
	}
	return from, to
}

func (r ScoreRange) ranks(z zsetEncoding, _ bool) (from, to int) {
	return z.scoreRanks(skiplist.ScoreRange(r))
}

func (r LexRange) ranks(z zsetEncoding, _ bool) (from, to int) {
	return z.memberRanks(skiplist.MemberRange(r))
}

// ZRangeArgs say which members of a sorted set to read, and in what order.
type ZRangeArgs struct {
	_      struct{}
	By     ZInterval
	Rev    bool // read from the highest member down
	Offset int  // members of the interval to pass over; a negative offset passes over all
	Count  int  // the most to read, if positive
}

// ranks returns the ranks [from, to) that args pick.
func (z *ZSet) ranks(args ZRangeArgs) (from, to int) {
	from, to = 0, z.Len()
	if by := reflect.ValueOf(args.By); reflect.Indirect(by).IsValid() { // neither nil nor a nil pointer
		from, to = args.By.ranks(z.encoded(), args.Rev)
	}
	if args.Offset < 0 || args.Offset >= to-from {
		return 0, 0
	}
	if args.Count <= 0 {
		args.Count = math.MaxInt
	}
	n := min(to-from-args.Offset, args.Count)
	if args.Rev {
		return to - args.Offset - n, to - args.Offset
	}
	return from + args.Offset, from + args.Offset + n
}

// Range iterates over the m members that args pick, in O(log n + m) whatever the
// offset. The set must not be written meanwhile.
func (z *ZSet) Range(args ZRangeArgs) iter.Seq[Z] {
	return func(yield func(Z) bool) {
		from, to := z.ranks(args)
		z.encoded().between(from, to, args.Rev)(yield)
	}
}

// All iterates over the members from the lowest, in O(n). The set must not be
// written meanwhile.
func (z *ZSet) All() iter.Seq[Z] { return z.Range(ZRangeArgs{}) }

// Backward is [ZSet.All] from the highest.
func (z *ZSet) Backward() iter.Seq[Z] { return z.Range(ZRangeArgs{Rev: true}) }

// Count returns the number of members in an interval, in O(log n).
func (z *ZSet) Count(in ZInterval) int {
	from, to := z.ranks(ZRangeArgs{By: in})
	return to - from
}

// zsetCollect returns a part of each member that args pick.
func zsetCollect[T any](z *ZSet, args ZRangeArgs, part func(Z) T) []T {
	from, to := z.ranks(args)
	parts := make([]T, 0, to-from)
	for m := range z.encoded().between(from, to, args.Rev) {
		parts = append(parts, part(m))
	}
	return parts
}

func zsetMember(m Z) string { return m.Member }

func zsetWhole(m Z) Z { return m }
