package object

import (
	"cmp"
	"iter"
	"slices"

	"github.com/marrow/marrow/internal/base/loan"
	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/skiplist"
)

// A value that is being saved or iterated is shared, and the first write copies
// it. The other encodings are copied a page at a time, but a skiplist would have
// to be rebuilt a node at a time, each a cache miss that waits for the last. So a
// skiplist is lent instead, and the write leaves the readers a flat copy.

// retainForReading returns a value that stays as v is now, for a reader that holds
// v's lock and will go on without it. The reader must call its Release.
func retainForReading(v Value) Value {
	if z, ok := v.(*ZSet); ok && z.large != nil {
		return &zsetLoan{list: &z.large.list, loan: z.large.lender.Borrow(), length: z.Len(), bytes: z.MemoryUsage()}
	}
	v.Retain()
	return v
}

// A zsetLoan is a skiplist sorted set as it was when it was lent. It is only read.
type zsetLoan struct {
	header
	list          *skiplist.List // not to be touched outside loan.Read
	loan          *loan.Loan[scoredNode]
	length, bytes int
}

// A scoredNode is an item of the flat copy. A node's member never changes, even
// once it is deleted, so only the score needs copying.
type scoredNode struct {
	score float64
	node  *skiplist.Node
}

// recall comes before every write. It goes by way of the dict, which unlike the
// skiplist knows where the next node is before this one has come from memory.
func (z *zsetSkiplist) recall() {
	z.lender.Recall(func() []scoredNode {
		flat := make([]scoredNode, 0, z.len())
		for n := range z.nodes.Entries() {
			flat = append(flat, scoredNode{node: n})
		}
		for i := range flat {
			flat[i].score = flat[i].node.Score()
		}
		return flat
	})
}

func sortScoredNodes(flat []scoredNode) {
	slices.SortFunc(flat, func(a, b scoredNode) int {
		switch {
		case a.score != b.score:
			return cmp.Compare(a.score, b.score)
		case a.node == b.node:
			return 0
		case a.node.Member() < b.node.Member():
			return -1
		}
		return +1
	})
}

// between appends the members whose ranks are in [from, to), from the lowest.
func (z *zsetLoan) between(dst []scoredNode, from, to int) []scoredNode {
	if z.loan.Read(func() {
		for n := range z.list.Range(from, to) {
			dst = append(dst, scoredNode{n.Score(), n})
		}
	}) {
		return dst
	}
	return append(dst, z.loan.Copy(sortScoredNodes)[from:to]...)
}

// members yields every member, from the lowest or from the highest.
func (z *zsetLoan) members(reverse bool) iter.Seq[Z] {
	const batchSize = 256 // a writer may have to wait for one batch
	return func(yield func(Z) bool) {
		batch := make([]scoredNode, 0, min(batchSize, z.length))
		for done := 0; done < z.length; done += len(batch) {
			n := min(batchSize, z.length-done)
			if reverse {
				batch = z.between(batch[:0], z.length-done-n, z.length-done)
				slices.Reverse(batch)
			} else {
				batch = z.between(batch[:0], done, done+n)
			}
			for _, m := range batch {
				if !yield(Z{m.score, m.node.Member()}) {
					return
				}
			}
		}
	}
}

// zsetSnapshot yields the members of what retainForReading made of a sorted set.
func zsetSnapshot(v Value, reverse bool) iter.Seq[Z] {
	if lent, ok := v.(*zsetLoan); ok {
		return lent.members(reverse)
	}
	return v.(*ZSet).Range(ZRangeArgs{Rev: reverse})
}

func (*zsetLoan) Type() Type                        { return TypeZSet }
func (*zsetLoan) Encoding() Encoding                { return EncodingSkiplist }
func (z *zsetLoan) Len() int                        { return z.length }
func (z *zsetLoan) MemoryUsage() int                { return z.bytes }
func (z *zsetLoan) Check() error                    { return z.clone(nil).Check() }
func (*zsetLoan) replay(byte, *effect.Reader) error { return effect.ErrBad }

// Release gives up a reference, and with the last one ends the loan.
func (z *zsetLoan) Release() {
	if z.others.Add(-1) == -1 {
		z.loan.Return()
	}
}

func (z *zsetLoan) clone(o *owner) Value {
	c := newZSet(o)
	c.toSkiplist(z.length)
	for m := range z.members(false) {
		c.insert(m)
	}
	return c
}
