package object

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/skiplist"
)

// zsetPacked is a small sorted set, in a ziplist or a listpack: member, score,
// member, score ... in order. Everything is found by walking.
type zsetPacked struct{ list packed.List }

// appendScore appends a score as Redis stores it: in a ziplist with 17 digits, as
// 7.0 does, and in a listpack with the fewest that will do, as 8 does. A whole
// number within ±2⁶² becomes an integer entry, which turns -0 into 0.
func (z *zsetPacked) appendScore(dst []byte, score float64) []byte {
	if score == math.Trunc(score) && math.Abs(score) <= 1<<62 {
		return strconv.AppendInt(dst, int64(score), 10)
	}
	if z.list.Kind() == packed.Listpack {
		return decimal.AppendShortFloat(dst, score)
	}
	return decimal.AppendFloat(dst, score)
}

// scoreAfter returns the score of the member at p.
func (z *zsetPacked) scoreAfter(p packed.Pos) float64 {
	e := z.list.At(z.list.Next(p))
	if n, ok := e.Int(); ok {
		return float64(n)
	}
	score, err := strconv.ParseFloat(string(e.Bytes()), 64)
	if err != nil {
		return math.NaN() // for Check to report
	}
	return score
}

func (z *zsetPacked) at(p packed.Pos) Z { return Z{z.scoreAfter(p), z.list.At(p).String()} }

// prefix counts the members that pass accepts, up to the first that it does not,
// and returns that one's position.
func (z *zsetPacked) prefix(pass func(packed.Pos) bool) (n int, p packed.Pos) {
	for p = z.list.Front(); p != packed.None && pass(p); p = z.list.Next(z.list.Next(p)) {
		n++
	}
	return n, p
}

func (z *zsetPacked) find(member string) packed.Pos {
	return z.list.Find(z.list.Front(), member, 1)
}

func (z *zsetPacked) len() int { return z.list.Len() / 2 }

func (z *zsetPacked) score(member string) (float64, bool) {
	p := z.find(member)
	if p == packed.None {
		return 0, false
	}
	return z.scoreAfter(p), true
}

func (z *zsetPacked) rank(member string) (int, bool) {
	rank, p := z.prefix(func(p packed.Pos) bool { return !z.list.At(p).Equal(member) })
	return rank, p != packed.None
}

func (z *zsetPacked) outermost(end ZEnd) Z {
	if end == ZMax {
		return z.at(z.list.Prev(z.list.Back()))
	}
	return z.at(z.list.Front())
}

func (z *zsetPacked) insert(m Z) {
	precedes := func(p packed.Pos) bool {
		var text [64]byte
		score := z.scoreAfter(p)
		return score < m.Score || score == m.Score && string(z.list.At(p).AppendTo(text[:0])) < m.Member
	}
	// Members often arrive in order, and then there is no need to walk.
	p := packed.None
	if last := z.list.Prev(z.list.Back()); last != packed.None && !precedes(last) {
		_, p = z.prefix(precedes)
	}
	var text [32]byte
	p = z.list.InsertAt(p, m.Member)
	z.list.InsertAt(z.list.Next(p), string(z.appendScore(text[:0], m.Score)))
}

func (z *zsetPacked) rescore(m Z) {
	z.remove(m.Member)
	z.insert(m)
}

func (z *zsetPacked) remove(member string) bool {
	p := z.find(member)
	if p != packed.None {
		z.list.DeleteAt(p, 2)
	}
	return p != packed.None
}

func (z *zsetPacked) removeRanks(from, to int) { z.list.Delete(2*from, 2*(to-from)) }

func (z *zsetPacked) scoreRanks(r skiplist.ScoreRange) (from, to int) {
	return z.ranks(func(p packed.Pos) (below, above bool) {
		score := z.scoreAfter(p)
		return r.Below(score), r.Above(score)
	})
}

func (z *zsetPacked) memberRanks(r skiplist.MemberRange) (from, to int) {
	return z.ranks(func(p packed.Pos) (below, above bool) {
		member := z.list.At(p).String()
		return r.Below(member), r.Above(member)
	})
}

// ranks finds a range in one walk, given which side of it each member lies on.
func (z *zsetPacked) ranks(locate func(packed.Pos) (below, above bool)) (from, to int) {
	to, _ = z.prefix(func(p packed.Pos) bool {
		below, above := locate(p)
		if below && !above {
			from++
		}
		return !above
	})
	return from, to
}

func (z *zsetPacked) between(from, to int, reverse bool) iter.Seq[Z] {
	return func(yield func(Z) bool) {
		first, step := from, z.list.Next
		if reverse {
			first, step = to-1, z.list.Prev
		}
		p := z.list.Seek(2 * first)
		for range to - from {
			if !yield(z.at(p)) {
				return
			}
			p = step(step(p))
		}
	}
}

func (z *zsetPacked) check() error {
	if err := z.list.Check(); err != nil {
		return err
	}
	if z.list.Len()%2 != 0 {
		return errors.New("marrow: a sorted set's last member has no score")
	}
	var prev Z
	seen := make(map[string]bool, z.len())
	for m := range z.between(0, z.len(), false) {
		switch {
		case math.IsNaN(m.Score):
			return fmt.Errorf("marrow: the score of member %q is not a number", m.Member)
		case seen[m.Member]:
			return fmt.Errorf("marrow: member %q is present twice", m.Member)
		case len(seen) > 0 && !prev.precedes(m):
			return fmt.Errorf("marrow: member %q is out of order", m.Member)
		}
		prev, seen[m.Member] = m, true
	}
	return nil
}
