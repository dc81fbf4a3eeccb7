package object

import (
	"fmt"

	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/heapsize"
)

// A fieldTable is a Hash in the hashtable encoding.
type fieldTable struct {
	entries dict.Table[fieldEntry]
	hasher  dict.Hasher
	bytes   int // the heap taken by the entries' texts
}

// A fieldEntry keeps a field and its value in one string. That is one
// allocation, and comparing the field brings the value into the cache. The
// string never changes, so readers and clones share it.
type fieldEntry struct {
	text  string
	split int // where the field ends and the value begins
}

func newFieldEntry(field, value string) fieldEntry {
	// field + value would not copy if either were empty.
	text := make([]byte, len(field)+len(value))
	copy(text[copy(text, field):], value)
	return fieldEntry{alias.String(text), len(field)}
}

func (e fieldEntry) field() Field { return Field{e.text[:e.split], e.text[e.split:]} }

func (e fieldEntry) memoryUsage() int { return heapsize.Bytes(len(e.text)) }

func isField(name string) func(fieldEntry) bool {
	return func(e fieldEntry) bool { return e.text[:e.split] == name }
}

func (t *fieldTable) get(field string) (value string, ok bool) {
	if e := t.entries.Get(t.hasher.Sum(field), isField(field)); e != nil {
		return e.field().Value, true
	}
	return "", false
}

func (t *fieldTable) set(field, value string) (added bool) {
	hash, fresh := t.hasher.Sum(field), newFieldEntry(field, value)
	t.bytes += fresh.memoryUsage()
	old := t.entries.Get(hash, isField(field))
	if old == nil {
		t.entries.Insert(hash, fresh)
		return true
	}
	t.bytes -= old.memoryUsage()
	*old = fresh
	t.entries.Rehash(1) // as every write does
	return false
}

func (t *fieldTable) delete(field string) bool {
	old, ok := t.entries.Remove(t.hasher.Sum(field), isField(field))
	t.bytes -= old.memoryUsage()
	return ok
}

func (t *fieldTable) fields(yield func(Field) bool) {
	for e := range t.entries.Entries() {
		if !yield(e.field()) {
			return
		}
	}
}

func (t *fieldTable) clone() *fieldTable { return &fieldTable{*t.entries.Clone(), t.hasher, t.bytes} }

var fieldTableSize = heapsize.Of[fieldTable]()

func (t *fieldTable) memoryUsage() int { return fieldTableSize + t.entries.MemoryUsage() + t.bytes }

func (t *fieldTable) check() error {
	if err := t.entries.Check(func(e fieldEntry) uint32 { return t.hasher.Sum(e.field().Name) }); err != nil {
		return err
	}
	bytes := 0
	for e := range t.entries.Entries() {
		bytes += e.memoryUsage()
	}
	if bytes != t.bytes {
		return fmt.Errorf("hash: the entries take %d bytes, but %d are counted", bytes, t.bytes)
	}
	return nil
}
