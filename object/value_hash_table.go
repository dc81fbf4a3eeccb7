package object

import "github.com/marrow/marrow/internal/base/slab"

// A fieldTable is a Hash in the hashtable encoding.
type fieldTable struct{ textTable }

func (t *fieldTable) get(field string) (value string, ok bool) {
	var name, view []byte
	at := t.entries.Get(t.hasher.Sum(field), func(r slab.Ref) bool {
		name, view = t.store.get(r)
		return string(name) == field
	})
	if at == nil {
		return "", false
	}
	return t.store.text(*at, view), true
}

func (t *fieldTable) set(field, value string) (added bool) {
	hash := t.hasher.Sum(field)
	at := t.find(hash, field)
	if at == nil {
		t.insert(hash, field, value)
	} else {
		t.replace(at, field, value)
	}
	return at == nil
}

func (t *fieldTable) delete(field string) bool { return t.remove(field) }

// field returns a copy of an entry. A short name and value share one allocation;
// a long value has its own, so that whoever keeps the name does not keep it too.
func (t *fieldTable) field(r slab.Ref) Field {
	const short = 64
	name, value := t.store.get(r)
	if n := len(name) + len(value); n <= short {
		both := string(name[:n])
		return Field{both[:len(name)], both[len(name):]}
	}
	return Field{t.store.text(r, name), t.store.text(r, value)}
}

func (t *fieldTable) fields(yield func(Field) bool) {
	for r := range t.entries.Entries() {
		if !yield(t.field(r)) {
			return
		}
	}
}

func (t *fieldTable) clone() *fieldTable { return &fieldTable{t.copy()} }
