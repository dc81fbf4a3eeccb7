package object

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"

	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/heapsize"
)

// A memberTable is a Set in the hashtable encoding: a dict of keys with no
// values. Readers and clones share the members, since strings never change.
type memberTable struct {
	entries dict.Table[string]
	hasher  dict.Hasher
	bytes   int // the heap taken by the members
}

func isMember(member string) func(string) bool {
	return func(e string) bool { return e == member }
}

func (*memberTable) encoding() Encoding          { return EncodingHashtable }
func (t *memberTable) Len() int                  { return t.entries.Len() }
func (t *memberTable) members() iter.Seq[string] { return t.entries.Entries() }

func (t *memberTable) pick(src rand.Source) string {
	member, _ := t.entries.Random(src)
	return member
}

func (t *memberTable) contains(member string) bool {
	return t.entries.Get(t.hasher.Sum(member), isMember(member)) != nil
}

func (t *memberTable) add(member string) bool {
	hash := t.hasher.Sum(member)
	if t.entries.Get(hash, isMember(member)) != nil {
		return false
	}
	t.entries.Insert(hash, strings.Clone(member))
	t.bytes += heapsize.Bytes(len(member))
	return true
}

func (t *memberTable) remove(member string) bool {
	old, ok := t.entries.Remove(t.hasher.Sum(member), isMember(member))
	t.bytes -= heapsize.Bytes(len(old))
	return ok
}

func (t *memberTable) clone() *memberTable {
	return &memberTable{*t.entries.Clone(), t.hasher, t.bytes}
}

var memberTableSize = heapsize.Of[memberTable]()

func (t *memberTable) MemoryUsage() int { return memberTableSize + t.entries.MemoryUsage() + t.bytes }

func (t *memberTable) Check() error {
	if err := t.entries.Check(t.hasher.Sum); err != nil {
		return err
	}
	bytes := 0
	for member := range t.entries.Entries() {
		bytes += heapsize.Bytes(len(member))
	}
	if bytes != t.bytes {
		return fmt.Errorf("set: the members take %d bytes, but %d are counted", bytes, t.bytes)
	}
	return nil
}
