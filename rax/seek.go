package rax

import "iter"

// All yields every key and its value in increasing order. Like every iterator
// here it costs O(key length) a key, and the tree must not be written meanwhile.
func (t *Tree[V]) All() iter.Seq2[string, V] { return t.Ascend("") }

// Backward yields every key and its value in decreasing order.
func (t *Tree[V]) Backward() iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		t.root.backward(make([]byte, 0, pathCapacity), yield)
	}
}

// Ascend yields the keys that are at least from, in increasing order.
func (t *Tree[V]) Ascend(from string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		t.root.ascend(make([]byte, 0, pathCapacity), from, yield)
	}
}

// Descend yields the keys that are at most from, in decreasing order.
func (t *Tree[V]) Descend(from string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		t.root.descend(make([]byte, 0, pathCapacity), from, yield)
	}
}

// First returns the least key and its value, in O(key length).
func (t *Tree[V]) First() (key string, value V, ok bool) { return t.Ceiling("") }

// Last returns the greatest key and its value, in O(key length).
func (t *Tree[V]) Last() (key string, value V, ok bool) {
	for key, value := range t.Backward() {
		return key, value, true
	}
	return "", value, false
}

// Ceiling returns the least key that is at least from, in O(key length).
func (t *Tree[V]) Ceiling(from string) (key string, value V, ok bool) {
	for key, value := range t.Ascend(from) {
		return key, value, true
	}
	return "", value, false
}

// Floor returns the greatest key that is at most from, in O(key length).
func (t *Tree[V]) Floor(from string) (key string, value V, ok bool) {
	for key, value := range t.Descend(from) {
		return key, value, true
	}
	return "", value, false
}

// pathCapacity is how long a key a walk can spell without allocating.
const pathCapacity = 32

// In the walks below, path spells the way to n and bound is what remains of the
// key being sought. A node's own key is a prefix of all those below it, so it
// sorts first. Only one child can straddle the bound: its siblings lie wholly on
// one side or the other. Each walk returns false once yield has.

func (n *node[V]) ascend(path []byte, bound string, yield func(string, V) bool) bool {
	first, straddles := 0, false
	if bound != "" {
		first, straddles = n.follow(bound)
	} else if n.isKey && !yield(string(path), n.value) {
		return false
	}
	for i := first; i < n.degree(); i++ {
		rest := ""
		if straddles && i == first {
			rest = bound[len(n.label(i)):]
		}
		if !n.child(i).ascend(append(path, n.label(i)...), rest, yield) {
			return false
		}
	}
	return true
}

func (n *node[V]) descend(path []byte, bound string, yield func(string, V) bool) bool {
	if bound == "" {
		return n.backwardBefore(0, path, yield)
	}
	i, straddles := n.follow(bound)
	if straddles && !n.child(i).descend(append(path, n.label(i)...), bound[len(n.label(i)):], yield) {
		return false
	}
	return n.backwardBefore(i, path, yield)
}

func (n *node[V]) backward(path []byte, yield func(string, V) bool) bool {
	return n.backwardBefore(n.degree(), path, yield)
}

// backwardBefore walks all of the children before child end, and then n itself.
func (n *node[V]) backwardBefore(end int, path []byte, yield func(string, V) bool) bool {
	for i := end - 1; i >= 0; i-- {
		if !n.child(i).backward(append(path, n.label(i)...), yield) {
			return false
		}
	}
	return !n.isKey || yield(string(path), n.value)
}
