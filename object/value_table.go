package object

import (
	"fmt"

	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/slab"
	"github.com/marrow/marrow/internal/engine"
)

// A textTable maps strings to strings. It is the hashtable encoding of a Hash, and
// with empty values that of a Set. Its dict holds nothing but 32-bit references to
// the entries, so the collector has no pointer to follow for any of them.
type textTable struct {
	entries dict.Table[slab.Ref]
	hasher  dict.Hasher
	store   entryStore
}

func newTextTable(hasher dict.Hasher) textTable {
	return textTable{hasher: hasher, store: newEntryStore(0)}
}

// Len returns the number of entries.
func (t *textTable) Len() int { return t.entries.Len() }

func (t *textTable) isKey(key string) func(slab.Ref) bool {
	return func(r slab.Ref) bool {
		found, _ := t.store.get(r)
		return string(found) == key
	}
}

func (t *textTable) hashOf(r slab.Ref) uint32 {
	key, _ := t.store.get(r)
	return t.hasher.Sum(alias.String(key))
}

// find returns where the dict has the reference to a key's entry, or nil.
func (t *textTable) find(hash uint32, key string) *slab.Ref { return t.entries.Get(hash, t.isKey(key)) }

// holder returns where the dict has a reference whose key has this hash.
func (t *textTable) holder(hash uint32, r slab.Ref) *slab.Ref {
	return t.entries.Get(hash, isRef(r))
}

func isRef(r slab.Ref) func(slab.Ref) bool { return func(e slab.Ref) bool { return e == r } }

func (t *textTable) contains(key string) bool { return t.find(t.hasher.Sum(key), key) != nil }

// insert adds a key that is absent.
func (t *textTable) insert(hash uint32, key, value string) {
	t.entries.Insert(hash, t.add(key, value))
}

// replace gives a key another value, given what find returned.
func (t *textTable) replace(at *slab.Ref, key, value string) {
	if !t.store.overwrite(*at, key, value) {
		fresh := t.add(key, value) // this may change *at
		t.store.free(*at)
		*at = fresh
		t.reclaim()
	}
	t.entries.Rehash(1) // as every write does
}

func (t *textTable) add(key, value string) slab.Ref {
	if size := entrySize(len(key), len(value)); !t.store.takes(size) {
		t.moveTo(newEntryStore(t.store.inUse() + size))
	}
	return t.store.add(key, value)
}

func (t *textTable) remove(key string) bool { return t.removeIf(t.hasher.Sum(key), t.isKey(key)) }

func (t *textTable) removeIf(hash uint32, match func(slab.Ref) bool) bool {
	r, found := t.entries.Remove(hash, match)
	if found {
		t.store.free(r)
		t.reclaim()
	}
	return found
}

// reclaim follows the freeing of an entry, and bounds the room that freed entries
// take when nothing calls tend.
func (t *textTable) reclaim() {
	switch {
	case t.store.oversized():
		t.moveTo(newEntryStore(t.store.inUse()))
	case t.store.arena != nil && t.store.arena.Wasteful():
		t.compact()
	}
}

// moveTo copies the entries, which are few, to another store. It leaves the dict's
// shape as it is.
func (t *textTable) moveTo(fresh entryStore) {
	holders := make([]*slab.Ref, 0, t.Len())
	for r := range t.entries.Entries() {
		holders = append(holders, t.holder(t.hashOf(r), r))
	}
	for _, at := range holders {
		key, value := t.store.get(*at)
		*at = fresh.add(alias.String(key), alias.String(value))
	}
	t.store = fresh
}

// compact empties one of the arena's sparse pages, if it has any.
func (t *textTable) compact() {
	t.store.arena.Compact(func(from, to slab.Ref) { *t.holder(t.hashOf(to), from) = to })
}

func (t *textTable) chore() engine.Chore {
	switch {
	case t.entries.Rehashing():
		return engine.Rehashing
	case t.store.arena != nil && t.store.arena.Sparse():
		return engine.Compacting
	}
	return engine.NoChore
}

func (t *textTable) tend(buckets int) {
	if t.entries.Rehashing() {
		t.entries.Rehash(buckets)
	} else if t.store.arena != nil && buckets > 0 {
		t.compact()
	}
}

// views yields each key and its value without copying. They must not be kept.
func (t *textTable) views(yield func(key, value []byte) bool) {
	for r := range t.entries.Entries() {
		if !yield(t.store.get(r)) {
			return
		}
	}
}

func (t *textTable) copy() textTable { return textTable{*t.entries.Clone(), t.hasher, t.store.clone()} }

// MemoryUsage returns the heap bytes that the table owns, without the table itself.
func (t *textTable) MemoryUsage() int { return t.entries.MemoryUsage() + t.store.memoryUsage() }

// Check verifies the dict and the store, and that they hold the same entries.
func (t *textTable) Check() error {
	if err := t.entries.Check(t.hashOf); err != nil {
		return err
	}
	cost := func(size int) int { return size }
	if t.store.arena != nil {
		if err := t.store.arena.Check(); err != nil {
			return err
		}
		cost = slab.Cost
	}
	bytes := 0
	for r := range t.entries.Entries() {
		bytes += cost(t.store.sizeOf(r))
	}
	if bytes != t.store.inUse() {
		return fmt.Errorf("hashtable: the entries take %d bytes, but %d are in use", bytes, t.store.inUse())
	}
	return nil
}
