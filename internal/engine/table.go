package object

import (
	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/heapsize"
)

// A table is the part of one database that lies in one shard.
type table struct {
	records   dict.Table[*record]
	deadlines deadlines

	// What the table has added to the keyspace's count of memory.
	usage    usage
	overhead int // the part of that which is not records

	untidy  map[*record]struct{} // records whose value is part way through a rehash
	sharing bool                 // some value in it may belong to another key too
	// While a snapshot runs, the database that this was when it began.
	snapshotDB int
}

// len returns 0 for a nil table.
func (t *table) len() int {
	if t == nil {
		return 0
	}
	return t.records.Len()
}

// get returns the record of a key, even if it has expired, or nil.
func (t *table) get(hash uint32, key string) *record {
	if t != nil {
		if r := t.records.Get(hash, func(r *record) bool { return r.key() == key }); r != nil {
			return *r
		}
	}
	return nil
}

// exchange takes old out and puts r in. Either may be nil.
func (t *table) exchange(hash uint32, old, r *record) {
	isOld := func(r *record) bool { return r == old }
	switch {
	case old == nil:
		t.records.Insert(hash, r)
	case r == nil:
		t.records.Remove(hash, isOld)
	default:
		*t.records.Find(hash, isOld) = r
	}
	switch was, is := old != nil && old.has(flagVolatile), r != nil && r.has(flagVolatile); {
	case was && is:
		t.deadlines.replace(old, r)
	case was:
		t.deadlines.remove(old)
	case is:
		t.deadlines.add(r)
	}
	if old != nil && old.has(flagUntidy) {
		delete(t.untidy, old)
	}
}

var tableSize = heapsize.Of[table]()

// recount notes a change in the records' bytes, and returns it together with
// any change in the table's own.
func (t *table) recount(change usage) usage {
	overhead := 0 // an empty table is about to be freed, and no eviction could do that
	if t.len() > 0 {
		overhead = tableSize + t.records.MemoryUsage() + t.deadlines.memoryUsage()
	}
	change.total += int64(overhead - t.overhead)
	if overhead != t.overhead || change != (usage{}) { // a store would take the table from every reader's cache
		t.overhead, t.usage = overhead, t.usage.plus(change)
	}
	return change
}

// scanTable visits about count entries of a dict, and returns the next cursor.
// It is the body of HSCAN and its kin.
func scanTable[E any](t *dict.Table[E], cursor uint64, count int, visit func(E)) uint64 {
	visited := 0
	for steps := 0; visited < count && steps/scanPatience < count; steps++ {
		cursor = t.Scan(cursor, func(e E) { visited++; visit(e) })
		if cursor == 0 {
			break
		}
	}
	return cursor
}

const (
	// scanPatience is how many buckets a scan tries for each entry asked of it.
	scanPatience = 10
	// defaultScanCount is what a scan's count of 0 stands for.
	defaultScanCount = 10
)
