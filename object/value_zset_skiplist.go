package object

import (
	"errors"
	"iter"
	"strings"

	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/internal/base/loan"
	"github.com/marrow/marrow/skiplist"
)

// zsetSkiplist is a large sorted set. The skiplist has the order, and the table
// finds a member's node. The table holds nothing but pointers to the nodes, so
// each member and each score is stored once.
type zsetSkiplist struct {
	list   skiplist.List
	nodes  dict.Table[*skiplist.Node]
	hasher dict.Hasher
	lender loan.Lender[*flatZSet]
}

func zsetAt(n *skiplist.Node) Z { return Z{n.Score(), n.Member()} }

func zsetNodeOf(member string) func(*skiplist.Node) bool {
	return func(n *skiplist.Node) bool { return holdsMember(n, member) }
}

// holdsMember is a function of its own so that the copy which Member makes stays on
// the stack. Inside the closure above, it would be allocated.
func holdsMember(n *skiplist.Node, member string) bool { return n.Member() == member }

func (z *zsetSkiplist) hash(n *skiplist.Node) uint32 { return z.hasher.Sum(n.Member()) }

func (z *zsetSkiplist) node(member string) *skiplist.Node {
	if n := z.nodes.Get(z.hasher.Sum(member), zsetNodeOf(member)); n != nil {
		return *n
	}
	return nil
}

func (z *zsetSkiplist) len() int { return z.list.Len() }

func (z *zsetSkiplist) score(member string) (float64, bool) {
	if n := z.node(member); n != nil {
		return n.Score(), true
	}
	return 0, false
}

func (z *zsetSkiplist) rank(member string) (int, bool) {
	if n := z.node(member); n != nil {
		return z.list.RankOf(n), true
	}
	return 0, false
}

func (z *zsetSkiplist) outermost(end ZEnd) Z {
	if end == ZMax {
		return zsetAt(z.list.Last())
	}
	return zsetAt(z.list.First())
}

// The skiplist refuses only NaN and duplicates, which ZSet rules out before it
// calls insert or rescore.

func (z *zsetSkiplist) insert(m Z) {
	z.recall()
	if len(m.Member) > skiplist.MaxInline {
		m.Member = strings.Clone(m.Member)
	}
	n, _ := z.list.Insert(m.Score, m.Member)
	z.nodes.Insert(z.hasher.Sum(m.Member), n)
}

func (z *zsetSkiplist) rescore(m Z) {
	z.recall()
	n := z.nodes.Find(z.hasher.Sum(m.Member), zsetNodeOf(m.Member))
	_ = z.list.Rescore(*n, m.Score)
}

func (z *zsetSkiplist) remove(member string) bool {
	n := z.node(member)
	if n == nil {
		return false
	}
	z.recall()
	z.forget(n)
	return z.list.Delete(n.Score(), member)
}

func (z *zsetSkiplist) removeRanks(from, to int) {
	z.recall()
	z.list.DeleteRange(from, to, z.forget)
}

// forget takes a node out of the table.
func (z *zsetSkiplist) forget(gone *skiplist.Node) {
	z.nodes.Remove(z.hash(gone), func(n *skiplist.Node) bool { return n == gone })
}

func (z *zsetSkiplist) scoreRanks(r skiplist.ScoreRange) (from, to int) {
	return z.list.ScoreRanks(r)
}

func (z *zsetSkiplist) memberRanks(r skiplist.MemberRange) (from, to int) {
	return z.list.MemberRanks(r)
}

func (z *zsetSkiplist) between(from, to int, reverse bool) iter.Seq[Z] {
	return func(yield func(Z) bool) {
		nodes := z.list.Range(from, to)
		if reverse {
			nodes = z.list.RangeBackward(from, to)
		}
		nodes(func(n *skiplist.Node) bool { return yield(zsetAt(n)) })
	}
}

func (z *zsetSkiplist) clone() *zsetSkiplist {
	c := &zsetSkiplist{list: *z.list.Clone(), hasher: z.hasher}
	c.nodes.Reserve(c.len())
	for n := range c.list.All() {
		c.nodes.Insert(c.hash(n), n)
	}
	return c
}

var zsetSkiplistSize = heapsize.Of[zsetSkiplist]()

func (z *zsetSkiplist) memoryUsage() int {
	return zsetSkiplistSize + z.list.MemoryUsage() + z.nodes.MemoryUsage()
}

func (z *zsetSkiplist) check() error {
	if err := errors.Join(z.list.Check(), z.nodes.Check(z.hash)); err != nil {
		return err
	}
	agree := z.nodes.Len() == z.list.Len()
	for n := range z.list.All() {
		agree = agree && z.node(n.Member()) == n
	}
	if !agree {
		return errors.New("marrow: a sorted set's table and skiplist hold different nodes")
	}
	return nil
}
