package object

import (
	"math"
	"sync/atomic"
)

// memory is the keyspace's account of its heap.
type memory struct {
	cap atomic.Pointer[memoryCap]
	_   [64]byte // every read loads the cap, and writes store what follows

	total, volatile atomic.Int64
	tick            atomic.Uint64 // the latest stamp; see recency
	_               [64]byte
}

type memoryCap struct {
	bytes  int64 // 0 for none
	policy Policy
}

func (c memoryCap) validate() error {
	switch {
	case c.bytes < 0:
		return invalid("the memory cap is negative: %d", c.bytes)
	case c.policy > VolatileTTL:
		return invalid("unknown Policy %d", c.policy)
	}
	return nil
}

// usage is a number of bytes, and how many of them belong to volatile keys.
type usage struct{ total, volatile int64 }

func (u usage) plus(v usage) usage { return usage{u.total + v.total, u.volatile + v.volatile} }

// usage returns the usage of n bytes that belong to r.
func (r *record) usage(n int) usage {
	if r.has(flagVolatile) {
		return usage{int64(n), int64(n)}
	}
	return usage{total: int64(n)}
}

func (m *memory) add(change usage) {
	if change.total != 0 {
		m.total.Add(change.total)
	}
	if change.volatile != 0 {
		m.volatile.Add(change.volatile)
	}
}

// room is about how many bytes a write may add.
type room int64

const (
	readOnly room = -2 // it does not write at all
	mayWrite room = -1 // it is a transaction, whose commands speak for themselves
	noRoom   room = 0  // it only removes, so it works even when memory is full

	// someRoom is what any write that adds needs, for a record and its slot.
	someRoom room = 64
	// itemRoom is what an element needs besides its own bytes.
	itemRoom room = 8

	anyRoom      room = math.MaxInt64 - 1
	roomTooLarge room = math.MaxInt64 // one of its texts is over MaxLen
)

// roomFor returns the room for a write that adds texts.
func roomFor(texts ...string) room { return someRoom.plus(texts...) }

func (r room) plus(texts ...string) room {
	for _, text := range texts {
		if r == roomTooLarge || len(text) > MaxLen {
			return roomTooLarge
		}
		r += room(len(text)) + itemRoom
	}
	return r
}

// withKeys adds the room for a key that the write may create.
func (r room) withKeys(keys []string) room {
	longest := ""
	for _, key := range keys {
		if len(key) > len(longest) {
			longest = key
		}
	}
	return r.plus(longest)
}

// needsRoom is how reserve asks the write path to start again.
type needsRoom room

func (needsRoom) Error() string { return ErrOutOfMemory.Error() }

// reserve is for a command that learns only from the data how much it will add.
// If it fails, the command must return its error with nothing changed: the
// write path then unlocks, evicts, and runs the command again from the start.
func (c *call) reserve(bytes int) error {
	m, need := &c.store.memory, room(bytes)+someRoom
	limit := m.cap.Load().bytes
	if limit == 0 || need <= c.granted || m.total.Load()+int64(need) <= limit {
		return nil
	}
	return needsRoom(need)
}

// makeRoom evicts until a write fits under the cap.
func (db *DB) makeRoom(need room) error {
	s := db.store
	limit := s.memory.cap.Load()
	switch {
	case need == roomTooLarge:
		return ErrTooLarge
	case need == noRoom || limit.bytes == 0 || s.closed.Load():
		return nil
	case int64(need) > limit.bytes:
		return ErrOutOfMemory
	}
	if limit.policy.isLRU() {
		s.memory.tick.Add(1)
	}
	if db.tx != nil || s.memory.total.Load()+int64(need) <= limit.bytes {
		return nil
	}
	return s.evictFor(need, math.MaxInt)
}

// freeForTransaction evicts down to the cap, and returns how much the first
// write of a transaction may add: what is free, and what can be evicted after.
func (s *store) freeForTransaction() int64 {
	limit := s.memory.cap.Load()
	if limit.bytes == 0 {
		return math.MaxInt64
	}
	_ = s.evictFor(someRoom, math.MaxInt) // a failure shows in the result
	return limit.bytes - s.unevictable(limit.policy)
}

// unevictable returns the bytes that a policy cannot free.
func (s *store) unevictable(p Policy) int64 {
	switch {
	case p == NoEviction:
		return s.memory.total.Load()
	case p.isVolatile():
		return s.memory.total.Load() - s.memory.volatile.Load()
	}
	return 0
}

// MaxMemory returns the memory cap in bytes, or 0, and its policy, in O(1).
func (db *DB) MaxMemory() (bytes int64, p Policy) {
	limit := db.store.memory.cap.Load()
	return limit.bytes, limit.policy
}

// MemoryFull reports whether even a small write that adds data would get
// [ErrOutOfMemory] now. It evicts nothing, and is O(1).
func (db *DB) MemoryFull() bool {
	limit := db.store.memory.cap.Load()
	return limit.bytes != 0 && db.store.unevictable(limit.policy)+int64(roomFor("k", "v")) > limit.bytes
}

// SetMaxMemory changes the whole keyspace's cap and policy, as [WithMaxMemory]
// sets them, and evicts down to the cap if the policy can, in O(1) a key. A
// negative cap or an unknown policy gives [ErrInvalidArgument].
func (db *DB) SetMaxMemory(bytes int64, p Policy) error {
	s, limit := db.store, &memoryCap{bytes, p}
	if s.closed.Load() {
		return ErrClosed
	}
	if err := limit.validate(); err != nil {
		return err
	}
	s.memory.cap.Store(limit)
	if db.tx == nil {
		_ = s.evictFor(noRoom, math.MaxInt) // staying over the cap is no error
	}
	s.upkeep.wake()
	return nil
}
