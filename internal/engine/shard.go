package object

import (
	"slices"
	"sync/atomic"
)

// A shard holds the keys of every database whose hashes fall in its range.
type shard struct {
	// All that a read writes to lies together, at the front.
	mu           shardLock
	hits, misses atomic.Int64

	tables []*table // by database; nil or missing until it has a key

	expired, evicted int64
	changes          int64
	changesAtUpkeep  int64

	watched map[dbKey]*watched
	waiting map[string]*waitQueue // by key, of any database

	// A call uses the scratch space of the first shard that it locks.
	scratch *call
}

// A dbKey is a key of one database.
type dbKey struct {
	db   int
	name string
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
func (s *store) shardIndex(hash uint32) int { return int(uint64(hash) * uint64(len(s.shards)) >> 32) }

func (s *store) shardOf(hash uint32) *shard { return &s.shards[s.shardIndex(hash)] }

func (s *store) hash(key string) uint32 { return s.owner.hasher.Sum(key) }

// A scope is what a call locks: the shards of some keys, every shard, or one.
type scope struct {
	keys  []string
	shard int // which one, or ofKeys or allShards
}

const (
	ofKeys    = -1
	allShards = -2
)

func (sc scope) all() bool { return sc.shard == allShards }

// shardScope is the scope of work that has a shard in mind, but no keys.
func shardScope(i int) scope { return scope{shard: i} }

// keysScope is the scope of a call on the given keys.
func keysScope(keys ...string) scope { return scope{keys, ofKeys} }

// keysAnd is the scope of a call on keys and one more, such as a destination.
func keysAnd(keys []string, key string) scope { return keysScope(append(slices.Clip(keys), key)...) }

// everything is the scope of a call that may use any key.
var everything = scope{shard: allShards}

// lock takes the write locks of a scope, lowest shard first so that no two
// calls can deadlock, and returns a call that holds them.
func (s *store) lock(sc scope) *call {
	switch {
	case sc.all():
		return s.lockEach(s.everyShard)
	case sc.shard != ofKeys:
		return s.lockOne(&s.shards[sc.shard])
	case len(sc.keys) == 1:
		hash := s.hash(sc.keys[0])
		c := s.lockOne(s.shardOf(hash))
		c.hashedKey, c.keyHash, c.hashed = sc.keys[0], hash, true
		return c
	}
	var few [8]int
	indexes := few[:0]
	for _, key := range sc.keys {
		indexes = append(indexes, s.shardIndex(s.hash(key)))
	}
	if len(indexes) == 0 {
		indexes = append(indexes, 0)
	}
	slices.Sort(indexes)
	return s.lockEach(slices.Compact(indexes))
}

func (s *store) lockOne(sh *shard) *call {
	sh.mu.Lock()
	if sh.scratch == nil {
		sh.scratch = &call{store: s}
	}
	sh.scratch.held = append(sh.scratch.held, sh)
	return sh.scratch
}

func (s *store) lockEach(indexes []int) *call {
	c := s.lockOne(&s.shards[indexes[0]])
	for _, i := range indexes[1:] {
		s.shards[i].mu.Lock()
		c.held = append(c.held, &s.shards[i])
	}
	return c
}

// unlock ends the call, which must not be used again.
func (c *call) unlock() {
	held := c.held
	c.held, c.callState = held[:0], callState{}
	// The first lock guards c itself, so it goes last.
	for _, sh := range slices.Backward(held) {
		sh.mu.Unlock()
	}
}
