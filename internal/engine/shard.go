package engine

import (
	"slices"
	"sync/atomic"

	"github.com/marrow/marrow/dict"
)

// A shard holds the keys of every database whose hashes fall in its range.
type shard struct {
	// All that a read writes to lies together, at the front.
	mu           shardLock
	hits, misses atomic.Int64

	tables []*table // by database; nil or missing until it has a key
	// A call uses the scratch space of the first shard that it locks.
	scratch *Call

	watched dict.Table[*watched]
	waiting dict.Table[*waitQueue]

	bytes    int64 // the sum of its tables' counts
	earliest earliest

	expired, evicted int64
	changes          int64
	changesAtUpkeep  int64
}

// table returns a database's table, or nil.
func (sh *shard) table(db int) *table {
	if db < len(sh.tables) {
		return sh.tables[db]
	}
	return nil
}

func (sh *shard) setTable(db int, t *table) {
	if db >= len(sh.tables) {
		if t == nil {
			return
		}
		sh.tables = append(sh.tables, make([]*table, db+1-len(sh.tables))...)
	}
	sh.tables[db] = t
}

// shardIndex uses the hash's high bits, and leaves the low ones to the dict.
func (e *Engine) shardIndex(hash uint32) int { return int(uint64(hash) * uint64(len(e.shards)) >> 32) }

func (e *Engine) shardOf(hash uint32) *shard { return &e.shards[e.shardIndex(hash)] }

// A Scope is what a call locks: the shards of some keys, every shard, or one.
type Scope struct {
	keys  []string
	shard int // which one, or ofKeys or allShards
}

const (
	ofKeys    = -1
	allShards = -2
)

// Everything is the scope of a call that may use any key.
var Everything = Scope{shard: allShards}

// Keys is the scope of a call on the given keys.
func Keys(keys ...string) Scope { return Scope{keys, ofKeys} }

// Shard is the scope of work that has a shard in mind, but no keys.
func Shard(i int) Scope { return Scope{shard: i} }

// Names returns the keys that the scope was made of.
func (sc Scope) Names() []string { return sc.keys }

func (sc Scope) all() bool { return sc.shard == allShards }

// lock takes the write locks of a scope, lowest shard first so that no two
// calls can deadlock, and returns a call that holds them.
func (e *Engine) lock(sc Scope) *Call {
	switch {
	case sc.shard == ofKeys && len(sc.keys) == 1:
		hash := e.hasher.Sum(sc.keys[0])
		c := e.lockFirst(e.shardOf(hash))
		c.hashedKey, c.keyHash, c.hashed = sc.keys[0], hash, true
		return c
	case sc.all():
		c := e.lockFirst(&e.shards[0])
		for i := 1; i < len(e.shards); i++ {
			c.lockNext(&e.shards[i])
		}
		return c
	case sc.shard != ofKeys:
		return e.lockFirst(&e.shards[sc.shard])
	}
	var few [8]int
	indexes := few[:0]
	for _, key := range sc.keys {
		indexes = append(indexes, e.shardIndex(e.hasher.Sum(key)))
	}
	if len(indexes) == 0 {
		indexes = append(indexes, 0)
	}
	slices.Sort(indexes)
	c := e.lockFirst(&e.shards[indexes[0]])
	for _, i := range slices.Compact(indexes)[1:] {
		c.lockNext(&e.shards[i])
	}
	return c
}

func (e *Engine) lockFirst(sh *shard) *Call {
	if !sh.mu.TryLock() {
		sh.mu.Lock()
	}
	if sh.scratch == nil {
		sh.scratch = &Call{engine: e, held: []*shard{sh}}
		sh.scratch.host = e.types.NewHost(sh.scratch)
	}
	return sh.scratch
}

func (c *Call) lockNext(sh *shard) {
	sh.mu.Lock()
	c.held = append(c.held, sh)
}

// unlock ends the call, which must not be used again.
func (c *Call) unlock() {
	first := c.held[0]
	if len(c.held) > 1 {
		for _, sh := range c.held[1:] {
			sh.mu.Unlock()
		}
		c.held = c.held[:1]
	}
	c.callState = callState{}
	first.mu.Unlock() // it guards c itself, so it goes last
}
