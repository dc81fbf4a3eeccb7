package workload

import (
	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/store"
)

// The ways to time a read. A processor starts the next read while it waits for the
// memory of this one, unless it needs this one's answer first, and a map gains more
// from that than Marrow does. So neither way alone is fair.

// timeReads times each way of reading the items that s has.
func timeReads(t *harness.Trial, s store.Store, items *item.Sequence) {
	n := items.Len()
	t.TimeOnce("get-chained", n, func() bool { return chainedReads(s, items) })
	t.TimeOnce("get", n, func() bool { return tightReads(s, items) })
	if ks, isMarrow := s.(store.Keyspace); isMarrow {
		t.TimeOnce("get-append", n, func() bool { return appendingReads(ks, items) })
		t.TimeOnce("get-20", n-n%batchSize, func() bool { return batchedReads(ks, items) })
	}
}

// chainedReads chooses each key by the last answer. A right answer chooses the next
// item, but the processor cannot know that until it has the value's first byte.
func chainedReads(s store.Store, items *item.Sequence) bool {
	for i := 0; i < items.Len(); {
		it := items.At(i)
		value, _ := s.Get(it.Key)
		if value != it.Value {
			return false
		}
		i += 1 + int(value[0]^it.Value[0])
	}
	return true
}

// tightReads looks only at the length of each answer, so nothing waits for its bytes.
func tightReads(s store.Store, items *item.Sequence) bool {
	total := 0
	for i := range items.Len() {
		value, _ := s.Get(items.At(i).Key)
		total += len(value)
	}
	return total == items.Len()*len(items.At(0).Value)
}

func appendingReads(ks store.Keyspace, items *item.Sequence) bool {
	var value []byte
	for i := range items.Len() {
		it := items.At(i)
		if value = must(ks.GetAppend(value[:0], it.Key)); string(value) != it.Value {
			return false
		}
	}
	return true
}

const batchSize = 20

func batchedReads(ks store.Keyspace, items *item.Sequence) bool {
	var (
		keys   [batchSize]string
		values [batchSize][]byte
		found  [batchSize]bool
	)
	for from := 0; from+batchSize <= items.Len(); from += batchSize {
		for i := range keys {
			keys[i] = items.At(from + i).Key
		}
		check(ks.MGetInto(values[:], found[:], keys[:]...))
		for i, value := range values {
			if string(value) != items.At(from+i).Value {
				return false
			}
		}
	}
	return true
}
