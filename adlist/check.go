package adlist

import (
	"errors"
	"fmt"
)

// Check verifies the links, the tail and the length, in O(n). It ends even if
// the links form a cycle.
func (l *List[T]) Check() error {
	var prev *Node[T]
	count := 0
	for n := l.head; n != nil; prev, n = n, n.next {
		// The node at which a cycle closes has two nodes before it, and can
		// point back to only one.
		if n.prev != prev {
			return fmt.Errorf("adlist: node %d does not point back to the node before it", count)
		}
		count++
	}
	if l.tail != prev {
		return errors.New("adlist: the tail is not the last node")
	}
	if l.length != count {
		return fmt.Errorf("adlist: the length is %d, but there are %d nodes", l.length, count)
	}
	return nil
}
