package object

import (
	"iter"
	"math/rand/v2"

	"github.com/marrow/marrow/internal/base/slab"
)

// A memberTable is a Set in the hashtable encoding: keys with no values.
type memberTable struct{ textTable }

func (*memberTable) encoding() Encoding { return EncodingHashtable }

func (t *memberTable) put(member string) (added bool) {
	hash := t.hasher.Sum(member)
	if added = t.find(hash, member) == nil; added {
		t.insert(hash, member, "")
	}
	return added
}

// member returns a copy of an entry.
func (t *memberTable) member(r slab.Ref) string {
	view, _ := t.store.get(r)
	return t.store.text(r, view)
}

func (t *memberTable) members() iter.Seq[string] {
	return func(yield func(string) bool) {
		for r := range t.entries.Entries() {
			if !yield(t.member(r)) {
				return
			}
		}
	}
}

func (t *memberTable) pick(src rand.Source) string {
	r, _ := t.entries.Random(src)
	return t.member(r)
}

// pop is pick and remove, without comparing the member's text.
func (t *memberTable) pop(src rand.Source) string {
	r, _ := t.entries.Random(src)
	member := t.member(r)
	t.removeIf(t.hasher.Sum(member), isRef(r))
	return member
}
