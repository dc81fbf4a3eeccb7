package object

import (
	"math"
	"slices"
	"sync"
)

// An evictor approximates its policy as Redis does. It samples a few keys for
// each one that it evicts, and keeps the best that it has seen in a pool.
type evictor struct {
	mu     sync.Mutex // taken before any shard's lock, never after
	policy Policy     // by which the pool is ranked
	pool   []candidate
	next   int // the shard to sample next
	credit int // samples taken that no eviction has yet used up
}

// A candidate does not point to its record, which would keep a deleted value
// alive. The hash and the stamp find it, and only if it has not been used since.
type candidate struct {
	rank  int64 // the lowest goes first, and is last in the pool
	stamp stamp
	hash  uint32
	db    int32
}

const (
	evictionSamples = 5 // for each key evicted
	evictionBatch   = 8 * evictionSamples
	evictionRun     = 16 // neighbouring slots of a dict that are sampled together
	evictionPool    = 16
	evictionRetries = 100
)

// evictFor evicts until there is room, or at most budget keys. It evicts none
// if all that the policy allows would not be enough.
func (s *store) evictFor(need room, budget int) error {
	m := &s.memory
	for reclaimed, retries := false, 0; budget > 0; budget-- {
		limit := m.cap.Load()
		if limit.bytes == 0 || m.total.Load()+int64(need) <= limit.bytes {
			return nil
		}
		evictable := s.unevictable(limit.policy)+int64(need) <= limit.bytes
		if evictable && s.evictOne(limit.policy) {
			continue
		}
		switch {
		case s.closed.Load():
			return ErrClosed
		case evictable && retries < evictionRetries:
			retries++ // other writers emptied each shard just before it was sampled
			continue
		case reclaimed:
			return ErrOutOfMemory
		}
		// Keys that are due can go under any policy.
		if reclaimed = true; m.volatile.Load() > 0 {
			s.reclaimAll()
		}
	}
	return nil
}

// evictOne reports whether it found a key to evict.
func (s *store) evictOne(p Policy) bool {
	for !s.closed.Load() {
		victim, ok := s.evictor.choose(s, p)
		if !ok {
			return false
		}
		if s.evict(victim, p) {
			return true
		}
	}
	return false
}

func (e *evictor) choose(s *store, p Policy) (victim candidate, ok bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.policy != p {
		e.policy, e.pool = p, e.pool[:0]
	}
	if e.credit <= 0 || len(e.pool) == 0 {
		// A small table yields few samples, so go on until there are enough.
		seen, want := 0, samplesAtOnce(p)
		for tried := 0; seen < want && tried < len(s.shards); tried++ {
			e.next = (e.next + 1) % len(s.shards)
			seen += e.sample(s, &s.shards[e.next], want-seen)
		}
		e.credit = seen
	}
	e.credit -= evictionSamples
	if len(e.pool) == 0 {
		return victim, false
	}
	victim, e.pool = e.pool[len(e.pool)-1], e.pool[:len(e.pool)-1]
	return victim, true
}

// samplesAtOnce returns how many keys to look at in one go. Waiting for memory is
// most of the cost, and the waits of one batch overlap.
func samplesAtOnce(p Policy) int {
	switch {
	case p.isRandom():
		return 1
	case p == VolatileTTL:
		return evictionSamples // the top of each shard's heap in turn
	}
	return evictionBatch
}

// sample offers the pool about n keys of one of a shard's tables, and returns
// how many.
func (e *evictor) sample(s *store, sh *shard, n int) int {
	sh.mu.RLock()
	defer sh.mu.RUnlock()
	random := &s.owner.random
	size := func(t *table) int {
		if t != nil && e.policy.isVolatile() {
			return t.deadlines.len
		}
		return t.len()
	}
	db, t := pickWeighted(random, sh.tables, size)
	if t == nil {
		return 0
	}
	var buffer [evictionBatch + evictionRun]*record
	picks := e.pick(buffer[:0], t, min(n, size(t)), random)

	// Each stamp misses the cache. Read in a loop of their own, the misses overlap.
	var stamps [len(buffer)]stamp
	for i, r := range picks {
		stamps[i] = r.stamp()
	}
	seconds := s.seconds()
	for i, r := range picks {
		if rank := e.rank(r, stamps[i], seconds); len(e.pool) < evictionPool || rank < e.pool[0].rank {
			e.offer(candidate{rank, stamps[i], s.hash(r.key()), int32(db)})
		}
	}
	return len(picks)
}

// pick appends at least n of the records that the policy may evict.
func (e *evictor) pick(picks []*record, t *table, n int, random *source) []*record {
	for len(picks) < n {
		switch {
		case e.policy == VolatileTTL:
			picks = append(picks, t.deadlines.at(len(picks)).record)
		case e.policy.isVolatile():
			picks = append(picks, t.deadlines.at(randomBelow(random, t.deadlines.len)).record)
		case e.policy.isRandom():
			r, _ := t.records.Random(random)
			picks = append(picks, r)
		default:
			picks = t.records.AppendSample(picks, evictionRun, random)
		}
	}
	return picks
}

func (e *evictor) rank(r *record, s stamp, seconds int64) int64 {
	lastUse := seconds - s.idle(seconds)
	switch {
	case e.policy.isLRU():
		return lastUse<<stampLowBits | int64(s&stampLow)
	case e.policy.isLFU():
		return s.frequency(seconds)<<48 + lastUse
	case e.policy == VolatileTTL:
		return r.deadline()
	}
	return math.MinInt64
}

// offer adds c to the pool, dropping the highest in rank if that is full.
func (e *evictor) offer(c candidate) {
	i := 0
	for i < len(e.pool) && e.pool[i].rank >= c.rank {
		if e.pool[i] == c {
			return
		}
		i++
	}
	if len(e.pool) < evictionPool {
		e.pool = slices.Insert(e.pool, i, c)
		return
	}
	copy(e.pool, e.pool[1:i])
	e.pool[i-1] = c
}

// evict deletes a candidate, unless it has changed since it was sampled.
func (s *store) evict(victim candidate, policy Policy) (evicted bool) {
	sh := s.shardOf(victim.hash)
	_ = s.dbs[victim.db].read(shardScope(s.shardIndex(victim.hash)), func(c *call) error { // fails only if closed
		t := sh.table(c.db)
		if t == nil {
			return nil
		}
		found := t.records.Get(victim.hash, func(r *record) bool {
			return r.stamp() == victim.stamp && (!policy.isVolatile() || r.has(flagVolatile)) &&
				(policy != VolatileTTL || r.deadline() == victim.rank)
		})
		if evicted = found != nil; !evicted {
			return nil
		}
		r := *found
		p := place{dbKey{c.db, r.key()}, victim.hash, sh, r}
		if r.has(flagVolatile) && c.passed(r.deadline()) {
			c.expire(&p)
			return nil
		}
		c.remove(&p)
		sh.evicted++
		c.announce(&p, classEvicted, "evicted")
		return nil
	})
	return evicted
}

// pickWeighted picks an item with a chance in proportion to its size. It
// returns the zero T if all are empty.
func pickWeighted[T any](random *source, items []T, size func(T) int) (i int, item T) {
	total := 0
	for _, item := range items {
		total += size(item)
	}
	if total == 0 {
		return 0, item
	}
	if len(items) > 1 {
		for n := randomBelow(random, total); n >= size(items[i]); i++ {
			n -= size(items[i])
		}
	}
	return i, items[i]
}
