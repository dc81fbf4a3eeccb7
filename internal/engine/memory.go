package engine

import (
	"slices"
	"sync/atomic"

	"github.com/marrow/marrow/internal/base/slab"
)

// A Cap limits the engine's memory, and says what to evict to stay under it.
type Cap struct {
	Bytes    int64 // 0 for no limit
	Order    Order
	Volatile bool // evict only keys that have a deadline
}

// An Order says which keys are evicted first.
type Order uint8

// The orders.
const (
	NoEviction Order = iota
	LeastRecent
	LeastFrequent
	AtRandom
	SoonestDue
)

// margin is how far memory may stand over the cap through nobody's fault: a write
// is admitted on an estimate, and may then make a table grow.
func (c *Cap) margin() int64 { return c.Bytes / 8 }

// memory is the engine's account of its heap.
type memory struct {
	cap atomic.Pointer[Cap]
	_   [64]byte // every read loads the cap, and writes store what follows

	total, volatile, loose atomic.Int64
	tick                   atomic.Uint64 // the latest stamp; see recency
	_                      [64]byte
}

// usage is some memory, and what could be done to make it less.
type usage struct {
	total    int64 // bytes
	volatile int64 // those that would go with the volatile keys
	loose    int64 // how many tables could give some back and keep every key
}

func (u usage) plus(v usage) usage {
	return usage{u.total + v.total, u.volatile + v.volatile, u.loose + v.loose}
}

func (u usage) negated() usage { return usage{-u.total, -u.volatile, -u.loose} }

// add counts n bytes that belong to r.
func (u *usage) add(r Record, n int) {
	u.total += int64(n)
	if r.has(flagVolatile) {
		u.volatile += int64(n)
	}
}

func (m *memory) add(change usage) {
	if change.total != 0 {
		m.total.Add(change.total)
	}
	if change.volatile != 0 {
		m.volatile.Add(change.volatile)
	}
	if change.loose != 0 {
		m.loose.Add(change.loose)
	}
}

// unevictable returns the bytes that a cap's policy cannot free.
func (m *memory) unevictable(limit *Cap) int64 {
	switch {
	case limit.Order == NoEviction:
		return m.total.Load()
	case limit.Volatile:
		return m.total.Load() - m.volatile.Load()
	}
	return 0
}

// Cap returns the present cap.
func (e *Engine) Cap() Cap { return *e.memory.cap.Load() }

// SetCap changes the cap, and evicts down to it if the policy can. In a
// transaction that waits until the end.
func (v *View) SetCap(limit Cap) error {
	return v.Read(Keys(), func(c *Call) error {
		v.engine.memory.cap.Store(&limit)
		c.capChanged = true
		return nil
	})
}

// Capped reports whether the call has to ask before it adds data.
func (c *Call) Capped() bool { return c.capped && !c.serving }

// Reserve asks whether the call may add some bytes while it frees others, and
// returns [ErrOutOfMemory] if they would not fit after all that may be evicted has
// gone. It evicts nothing: that is done once the call has made its changes.
//
// Once a call has changed something it is refused only what is larger than the cap
// itself, so that it is not stopped part way. A transaction that has been refused
// is refused from then on.
func (c *Call) Reserve(adds, frees int64) error {
	if !c.Capped() {
		return nil
	}
	limit := c.engine.memory.cap.Load()
	switch tx := c.tx; {
	case limit.Bytes == 0:
		return nil
	case adds > limit.Bytes, tx != nil && tx.full:
		return ErrOutOfMemory
	case c.wrote, c.pastCap:
		c.unchecked = true
	case !c.Fits(adds - frees):
		if tx != nil {
			tx.full = true
		}
		return ErrOutOfMemory
	}
	if !c.reserved && limit.Order == LeastRecent {
		c.engine.memory.tick.Add(1)
	}
	c.reserved = true
	return nil
}

// Fits reports whether the cap leaves room for growth, or can be made to. Keys that
// are due are reclaimed for it under any policy.
func (c *Call) Fits(growth int64) bool {
	m := &c.engine.memory
	limit := m.cap.Load()
	room := limit.Bytes - growth
	if growth <= 0 {
		room = limit.Bytes + limit.margin()
	}
	switch {
	case limit.Bytes == 0 || m.total.Load() <= room:
		return true
	case limit.Order == NoEviction:
		return c.reclaimUntil(func() bool { return m.total.Load() <= room })
	}
	// Most often the call's whole shards would fit, and its keys need no looking up.
	room -= m.unevictable(limit)
	held := int64(0)
	for _, sh := range c.held {
		held += sh.bytes
	}
	return held <= room || c.ownBytes(limit) <= room
}

// Full reports whether a write that adds a few bytes would be refused.
func (v *View) Full(few int64) (full bool) {
	m := &v.engine.memory
	if limit := m.cap.Load(); limit.Bytes == 0 || m.unevictable(limit)+few <= limit.Bytes {
		return false
	}
	_ = v.Read(Keys(), func(c *Call) error { // a closed engine is not full
		full = !c.Fits(few)
		return nil
	})
	return full
}

// TakesWrite reports, without a lock, that a write which adds a few bytes is sure
// not to be refused.
func (e *Engine) TakesWrite(few int64) bool {
	limit := e.memory.cap.Load().Bytes
	return (limit == 0 || e.memory.total.Load()+few <= limit) && (e.log == nil || e.log.Err() == nil)
}

// A keyID is a database and a key's hash. Now and then two keys share one, which
// only spares a key from one round of eviction.
type keyID uint64

func idOf(db int, hash uint32) keyID { return keyID(db)<<32 | keyID(hash) }

func (id keyID) db() int      { return int(id >> 32) }
func (id keyID) hash() uint32 { return uint32(id) }

// ownKeys begins the list of the call's own keys.
func (c *Call) ownKeys(keys []string) {
	c.own = c.own[:0]
	for _, key := range keys {
		c.ownKey(idOf(c.db, c.hash(key)))
	}
}

func (c *Call) ownKey(id keyID) {
	if n := len(c.own); n == 0 || c.own[n-1] != id {
		c.own = append(c.own, id)
	}
}

func (c *Call) sortOwn() {
	if len(c.own) > 1 {
		slices.Sort(c.own)
		c.own = slices.Compact(c.own)
	}
}

// ownBytes returns the bytes of the call's own keys that the policy could
// otherwise have evicted.
func (c *Call) ownBytes(limit *Cap) (n int64) {
	c.sortOwn()
	for _, id := range c.own {
		if t := c.engine.shardOf(id.hash()).table(id.db()); t != nil {
			t.index.Get(id.hash(), func(ref slab.Ref) bool {
				if r := t.record(ref); !limit.Volatile || r.has(flagVolatile) {
					n += int64(r.Footprint())
				}
				return false
			})
		}
	}
	return n
}
