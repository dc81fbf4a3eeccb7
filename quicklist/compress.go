package quicklist

import (
	"math"
	"slices"

	"github.com/marrow/marrow/internal/base/lzf"
	"github.com/marrow/marrow/ziplist"
)

const (
	maxDepth = math.MaxUint16

	// A node is not worth compressing below this size, or for a smaller saving.
	minCompressSize = 48
	minSaving       = 8
)

// packed is a compressed ziplist. It never changes.
type packed struct {
	lzf  []byte
	size int // expanded
}

func (p *packed) unpack() (*ziplist.List, error) {
	b, err := lzf.Decompress(p.lzf, p.size)
	if err != nil {
		return nil, err
	}
	return ziplist.FromBytes(b)
}

// pack returns z compressed, or nil if that is not worth it.
func pack(z *ziplist.List) *packed {
	if z.Size() < minCompressSize {
		return nil
	}
	b, ok := lzf.Compress(make([]byte, 0, z.Size()), z.Bytes())
	if !ok || len(b)+minSaving >= z.Size() {
		return nil
	}
	return &packed{lzf: slices.Clone(b), size: z.Size()}
}

// Depth returns how many nodes at each end are left uncompressed, or 0 if none
// is ever compressed, in O(1).
func (l *List) Depth() int { return int(l.depth) }

// view returns the node's entries for reading: a copy, if it is compressed.
func (n *node) view() *ziplist.List {
	if n.packed == nil {
		return &n.entries
	}
	z, err := n.packed.unpack()
	if err != nil {
		panic("quicklist: a node does not expand to what was compressed: " + err.Error())
	}
	return z
}

func (l *List) compress(n *node) {
	if p := pack(&n.entries); p != nil {
		l.account(n, -1)
		n.entries, n.packed = ziplist.List{}, p
		l.account(n, +1)
	}
}

func (l *List) expand(n *node) {
	if n.packed != nil {
		l.account(n, -1)
		n.entries, n.packed = *n.view(), nil
		l.account(n, +1)
	}
}

// hasInterior reports whether any node is deep enough to be compressed.
func (l *List) hasInterior() bool { return l.depth > 0 && l.nodes.Len() > 2*l.Depth() }

// deep reports whether at has at least depth nodes on each side.
func (l *List) deep(at *link) bool {
	if !l.hasInterior() {
		return false
	}
	before, after := at, at
	for range l.depth {
		if before, after = before.Prev(), after.Next(); before == nil || after == nil {
			return false
		}
	}
	return true
}

// restoreDepth follows the adding of one node, or the unlinking of any number.
// It expands the nodes that are now near an end, and compresses the first
// beyond them, which is the only one that can have been pushed inside.
func (l *List) restoreDepth() {
	if l.compressed == 0 && !l.hasInterior() {
		return
	}
	front, back := l.nodes.Front(), l.nodes.Back()
	for range min(l.Depth(), l.nodes.Len()) {
		l.expand(&front.Value)
		l.expand(&back.Value)
		front, back = front.Next(), back.Prev()
	}
	if l.hasInterior() {
		l.compress(&front.Value)
		l.compress(&back.Value)
	}
}
