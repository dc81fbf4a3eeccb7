package object

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
	"weak"
)

// upkeep is the keyspace's background work: reclaiming expired keys, finishing
// rehashes, and evicting what a transaction left over the cap.
//
// It is a timer, not a goroutine. The timer holds the store weakly, so a
// keyspace that is dropped is collected. It is armed only when there is work in
// sight, so an idle keyspace costs nothing.
type upkeep struct {
	rehash bool        // see WithActiveRehashing
	soon   atomic.Bool // a round will begin within upkeepInterval

	running sync.Mutex // held for a round, so that Close can wait for it
	mu      sync.Mutex
	timer   *time.Timer // nil once stopped
}

const (
	upkeepInterval = 100 * time.Millisecond
	// upkeepSlice is how many keys or buckets are dealt with in one hold of a lock.
	upkeepSlice = 64
	// upkeepSlices is how many slices a shard gets in a round. A round that
	// leaves work is followed by another after upkeepPause.
	upkeepSlices = 4
	upkeepPause  = time.Millisecond
)

func (s *store) startUpkeep() {
	held := weak.Make(s)
	s.upkeep.timer = time.AfterFunc(upkeepInterval, func() {
		if s := held.Value(); s != nil {
			s.upkeepRound()
		}
	})
	s.upkeep.timer.Stop()
}

// wake makes sure that a round begins within upkeepInterval.
func (u *upkeep) wake() {
	if !u.soon.Load() {
		u.arm(upkeepInterval)
	}
}

// arm sets the timer, unless it would put off a round that is to come soon.
func (u *upkeep) arm(after time.Duration) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.timer != nil && (after < upkeepInterval || !u.soon.Load()) {
		u.soon.Store(after <= upkeepInterval)
		u.timer.Reset(after)
	}
}

func (u *upkeep) stop() {
	u.mu.Lock()
	u.timer.Stop()
	u.timer = nil
	u.soon.Store(true)
	u.mu.Unlock()
	u.running.Lock()
	defer u.running.Unlock()
}

func (s *store) upkeepRound() {
	u := &s.upkeep
	if !u.running.TryLock() {
		// The last round is held up by a long call.
		u.soon.Store(false)
		u.wake()
		return
	}
	defer u.running.Unlock()
	u.soon.Store(false)
	s.clock.recent.Store(0)

	next := never
	if s.evictFor(noRoom, upkeepSlice*upkeepSlices) == nil && s.overCap() {
		next = upkeepPause
	}
	for i := range s.shards {
		after := upkeepPause
		for n := 0; n < upkeepSlices && after == upkeepPause; n++ {
			after = s.tend(i)
		}
		next = min(next, after)
	}
	if next != never {
		u.arm(next)
	}
}

const never time.Duration = math.MaxInt64

func (s *store) overCap() bool {
	limit := s.memory.cap.Load().bytes
	return limit > 0 && s.memory.total.Load() > limit
}

// tend does a slice of a shard's work, and returns how soon it needs another.
func (s *store) tend(i int) time.Duration {
	sh, after := &s.shards[i], never
	if s.isBare(sh) {
		return after
	}
	_ = s.dbs[0].read(shardScope(i), func(c *call) error { // fails only if closed
		// Writes move a rehash on by themselves, and repeatably, so leave it to them.
		idle := sh.changes == sh.changesAtUpkeep
		for db, t := range sh.tables {
			if t != nil {
				after = min(after, c.tendDeadlines(db, t), c.tendRehash(t, idle))
				if t.len() == 0 {
					sh.tables[db] = nil
				}
			}
		}
		sh.changesAtUpkeep = sh.changes
		return nil
	})
	return after
}

// isBare spares an unused shard the scratch space of a call.
func (s *store) isBare(sh *shard) bool {
	sh.mu.RLock()
	defer sh.mu.RUnlock()
	return len(sh.tables) == 0
}

func (c *call) tendDeadlines(db int, t *table) time.Duration {
	switch {
	case c.reclaim(db, t, upkeepSlice):
		return upkeepPause
	case t.deadlines.len == 0 || c.store.clock.expiryHeld:
		return never
	case c.store.clock.injected != nil:
		return upkeepInterval // it may be moved at any moment
	}
	// Look again each minute, in case the system's clock has been set forward.
	return min(max(untilDeadline(c.now(), t.deadlines.earliest()), upkeepInterval), time.Minute)
}

// reclaim deletes up to limit expired keys, and reports whether more are due.
func (c *call) reclaim(db int, t *table, limit int) (more bool) {
	for ; t != nil && t.deadlines.len > 0; limit-- {
		r := t.deadlines.due(c.expiryTime())
		if r == nil || limit == 0 {
			return r != nil
		}
		p := c.placeOf(db, r)
		c.expire(&p)
	}
	return false
}

// reclaimAll deletes every key that is due, a slice at a time.
func (s *store) reclaimAll() {
	for i := range s.shards {
		for sh, more := &s.shards[i], true; more && s.memory.volatile.Load() > 0; {
			more = false
			_ = s.dbs[0].read(shardScope(i), func(c *call) error { // fails only if closed
				for db, t := range sh.tables {
					more = c.reclaim(db, t, upkeepSlice) || more
				}
				return nil
			})
		}
	}
}

func (c *call) tendRehash(t *table, idle bool) time.Duration {
	switch {
	case !c.store.upkeep.rehash || !t.records.Rehashing() && len(t.untidy) == 0:
		return never
	case !idle:
		return upkeepInterval
	}
	var change usage
	if t.records.Rehashing() {
		t.records.Rehash(upkeepSlice)
	} else {
		change = t.rehashValue()
	}
	c.store.memory.add(t.recount(change))
	return upkeepPause
}

// hurry returns how many buckets a write moves besides the dict's own one. A
// look-up during a rehash may miss the cache in both tables, so the sooner it
// is over the better.
func (u *upkeep) hurry() int {
	if u.rehash {
		return 15
	}
	return 0
}

// noteRehash remembers a boxed record if its value has a rehash to finish.
func (t *table) noteRehash(r *record) {
	if v, ok := r.box().(rehasher); ok && v.rehashing() && !r.has(flagUntidy) {
		if t.untidy == nil {
			t.untidy = make(map[*record]struct{})
		}
		t.untidy[r] = struct{}{}
		r.flip(flagUntidy)
	}
}

// rehashValue moves on the rehash of one untidy value. One that is shared may
// be being read, and is left until its next write.
func (t *table) rehashValue() (change usage) {
	for r := range t.untidy {
		v := r.box()
		if dict := v.(rehasher); dict.rehashing() && !v.head().shared() {
			size := v.MemoryUsage()
			dict.rehash(upkeepSlice)
			return r.usage(v.MemoryUsage() - size)
		}
		r.flip(flagUntidy)
		delete(t.untidy, r)
		break
	}
	if len(t.untidy) == 0 {
		t.untidy = nil
	}
	return change
}
