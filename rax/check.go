package rax

import "fmt"

// Check verifies every invariant and the tree's running totals, in O(nodes and
// their bytes). Its error names the path to the first faulty node.
func (t *Tree[V]) Check() error {
	var found Tree[V]
	if err := found.tally(&t.root, nil); err != nil {
		return err
	}
	if found.keys != t.keys || found.descendants != t.descendants || found.memory != t.memory {
		return fmt.Errorf("rax: there are %d keys, %d nodes and %d bytes, but the tree says %d, %d and %d",
			found.keys, found.NodeCount(), found.memory, t.keys, t.NodeCount(), t.memory)
	}
	return nil
}

// tally checks n and all below it, and adds them to t's totals.
func (t *Tree[V]) tally(n *node[V], path []byte) error {
	if fault := n.fault(len(path) == 0); fault != "" {
		return fmt.Errorf("rax: the node at %q %s", path, fault)
	}
	if n.isKey {
		t.keys++
	}
	t.descendants += n.degree()
	t.memory += n.heapSize()
	for i := range n.degree() {
		if err := t.tally(n.child(i), append(path, n.label(i)...)); err != nil {
			return err
		}
	}
	return nil
}

func (n *node[V]) fault(isRoot bool) string {
	switch {
	case n.out == nil:
		if !n.isKey && !isRoot {
			return "is a leaf but not a key"
		}
	case n.degree() == 0 || len(n.out.bytes) == 0:
		return "has edges that lead nowhere"
	case n.isRun():
		if next := n.child(0); next.isRun() && !next.isKey {
			return "is a run that should be joined to the next"
		}
	case len(n.out.bytes) != n.degree():
		return "is a fork without one byte for each child"
	default:
		for i := 1; i < n.degree(); i++ {
			if n.out.bytes[i-1] >= n.out.bytes[i] {
				return "is a fork whose bytes are out of order"
			}
		}
	}
	return ""
}
