package engine

import (
	"math"
	"slices"

	"github.com/marrow/marrow/internal/base/slab"
)

// backlogSlice is how many keys a write evicts beyond its own growth, when memory
// stands over the cap for some other reason.
const backlogSlice = 16

// unlockAndEvict ends a call under a cap. The call pays for the bytes that it
// added, and one that changed the cap pays for all.
func (c *Call) unlockAndEvict() {
	e, debt, extra, unchecked := c.engine, c.growth, 0, c.unchecked || c.capChanged
	switch {
	case c.capChanged:
		debt = math.MaxInt64
	case !c.wrote:
		debt = 0
	case c.reserved:
		extra = backlogSlice
	}
	var few [4]keyID
	own, owes := few[:0], (debt > 0 || extra > 0) && e.overCap(0)
	if owes && c.capped && c.wrote {
		c.sortOwn()
		own = append(own, c.own...)
	}
	if cap(c.own) > 1<<10 {
		c.own = nil
	}
	c.unlock()
	if !owes {
		return
	}
	e.evictFor(debt, extra, own)
	// A transaction's own keys may be far more than the cap allows. Once it is over
	// they are like any others.
	if unchecked && e.overCap(e.memory.cap.Load().margin()) {
		e.upkeep.evicting.Store(true)
		e.upkeep.wake()
	}
}

func (e *Engine) overCap(margin int64) bool {
	limit := e.memory.cap.Load().Bytes
	return limit > 0 && e.memory.total.Load() > limit+margin
}

// Evict evicts down to the cap, if the policy can.
func (e *Engine) Evict() { e.evictFor(math.MaxInt64, 0, nil) }

// evictFor frees debt bytes and then extra keys more, and stops as soon as memory
// is under the cap. It takes no live key while any is due or any table is loose, none
// of own, which is sorted, and none at all if everything that the policy allows
// would not be enough. It reports whether it stopped with more that it could do.
func (e *Engine) evictFor(debt int64, extra int, own []keyID) (more bool) {
	const retries = 16 // a sample may find only keys of own, or a shard just emptied
	thorough := debt == math.MaxInt64
	for misses := 0; e.overCap(0) && !e.closed.Load(); {
		if debt <= 0 {
			if extra--; extra < 0 {
				return true
			}
		}
		freed, found := e.reclaimSome(int(min(max(debt/smallestKey, 1), upkeepSlice)))
		if !found {
			freed, found = e.tightenSome()
		}
		if !found && thorough {
			thorough = false
			e.closeGaps()
			continue
		}
		if !found {
			limit := e.memory.cap.Load()
			if e.memory.unevictable(limit) > limit.Bytes {
				break
			}
			freed, found = e.evictOne(limit, own)
		}
		if found {
			debt -= max(freed, smallestKey) // a slice of a rehash frees nothing yet, but is work
			misses = 0
		} else if misses++; misses > retries {
			break
		}
	}
	return false
}

// tightenSome does a slice of work on a table that is loose, and reports whether it
// found one. Left alone, a dict would shrink only when nine tenths empty, and hold
// two tables until its own writes had moved every bucket. Keys would go for want of
// that memory.
func (e *Engine) tightenSome() (freed int64, found bool) {
	first := int(e.evictor.tightening.Load())
	for n := 0; n < len(e.shards) && e.memory.loose.Load() > 0; n++ {
		i := (first + n) % len(e.shards)
		if freed, found = e.workOnATable(i, (*table).tighten); found {
			e.evictor.tightening.Store(int32(i))
			break
		}
	}
	return freed, found
}

// closeGaps empties every sparse page, with a hold of a lock for each. The gaps are
// not counted, but what describes their pages is, and a low cap feels that.
func (e *Engine) closeGaps() {
	compact := func(t *table) bool { return t.compact(e.hasher) || t.tendValue(&e.types, Compacting) }
	for i := 0; i < len(e.shards) && e.overCap(0); {
		if _, found := e.workOnATable(i, compact); !found {
			i++
		}
	}
}

// workOnATable offers work each table of a shard, until it reports that it did some.
func (e *Engine) workOnATable(shard int, work func(*table) bool) (freed int64, found bool) {
	v := e.View(0)
	_ = v.Read(Shard(shard), func(c *Call) error { // fails only if closed
		sh := c.held[0]
		for _, t := range sh.tables {
			if found = t != nil && work(t); found {
				c.account(sh, t)
				break
			}
		}
		freed = -c.growth
		return nil
	})
	return freed, found
}

// evictOne reports whether it found a key to evict.
func (e *Engine) evictOne(limit *Cap, own []keyID) (freed int64, found bool) {
	for !found && !e.closed.Load() {
		victim, ok := e.evictor.choose(e, limit, own)
		if !ok {
			break
		}
		v := e.View(victim.id.db())
		_ = v.Read(Shard(e.shardIndex(victim.id.hash())), func(c *Call) error { // fails only if closed
			found = c.evict(victim, limit)
			freed = -c.growth
			return nil
		})
	}
	return freed, found
}

// evict deletes a candidate, unless it has changed since it was sampled.
func (c *Call) evict(victim candidate, limit *Cap) bool {
	sh := c.held[0]
	t := sh.table(c.db)
	if t == nil {
		return false
	}
	if !c.engine.overCap(0) {
		return true
	}
	ref := t.index.Get(victim.id.hash(), func(ref slab.Ref) bool {
		r := t.record(ref)
		return r.stamp() == victim.stamp && (!limit.Volatile || r.has(flagVolatile)) &&
			(limit.Order != SoonestDue || r.Deadline() == victim.rank)
	})
	if ref == nil {
		return false
	}
	p := c.placeWithHash(c.db, t.record(*ref), victim.id.hash())
	if p.has(flagVolatile) && p.expiredBy(c.Horizon()) {
		c.reclaimKey(&p, 0)
		return true
	}
	c.remove(&p)
	sh.evicted++
	c.Announce(&p, Evicted, "evicted")
	return true
}

func isOwn(own []keyID, id keyID) bool {
	if len(own) == 1 {
		return own[0] == id
	}
	_, found := slices.BinarySearch(own, id)
	return found
}
