package engine

import "slices"

// An expired key is deleted by whichever comes first: a call that names it, a
// write to its shard that adds a deadline, a call that needs its memory, or upkeep.

// reclaimKey deletes a key that has expired, or up to limit of its parts that have.
func (c *Call) reclaimKey(p *Place, limit int) {
	switch {
	case p.expiredBy(c.Horizon()):
		c.remove(p)
		p.shard.expired++
		c.Announce(p, Expired, "expired")
	case p.partDeadline() <= c.Horizon():
		class, event := c.host.ExpireParts(p.DB, p.Name, c.Modify(p), limit)
		c.Announce(p, class, event)
		c.Recount(p)
	}
}

// trimParts moves p to a key, reclaims a slice of its parts, and reports whether more are due.
func (c *Call) trimParts(p *Place, key string) (more bool) {
	if c.aim(p, c.db, key); p.timed() {
		c.reclaimKey(p, partSlice)
	}
	return p.timed() && p.dueBy(c.Horizon())
}

// partSlice is how many of one value's parts are reclaimed in one go.
const partSlice = 256

// reclaim deals with up to limit of a shard's keys that are due, and returns how
// much of the limit is left.
func (c *Call) reclaim(sh *shard, limit int) int {
	first := int64(never)
	for db, t := range sh.tables {
		if t == nil {
			continue
		}
		for ; limit > 0 && t.firstDeadline() <= c.Horizon(); limit-- {
			heap := &t.deadlines
			if heap.first() > c.Horizon() {
				heap = &t.parts
			}
			p := c.placeOf(db, t.record(heap.at(0).ref))
			c.reclaimKey(&p, partSlice)
		}
		first = min(first, t.firstDeadline())
	}
	sh.earliest.store(first)
	return limit
}

// dueShard returns a shard in which something may be due by now, or -1. It takes
// no lock.
func (e *Engine) dueShard(now int64) int {
	if e.earliest.load() > now {
		return -1
	}
	start := e.random.below(len(e.shards))
	for n := range e.shards {
		if i := (start + n) % len(e.shards); e.shards[i].earliest.load() <= now {
			return i
		}
	}
	// A writer lowers its shard's bound and then the engine's, so raising the
	// engine's and then reading the shards' misses none.
	e.earliest.store(never)
	for i := range e.shards {
		e.earliest.lower(e.shards[i].earliest.load())
	}
	return -1
}

// reclaimSome reclaims a few keys that are due, and reports whether any may have
// been. It holds no lock when it is called.
func (e *Engine) reclaimSome(limit int) (freed int64, found bool) {
	if e.earliest.load() == never {
		return 0, false
	}
	i := e.dueShard(e.clock.horizon())
	if i < 0 {
		return 0, false
	}
	v := e.View(0)
	err := v.Read(Shard(i), func(c *Call) error {
		c.reclaim(&e.shards[i], limit)
		freed = -c.growth
		return nil
	})
	return freed, err == nil
}

// reclaimUntil reclaims keys that are due, in any shard, until enough says to stop.
// It holds locks already, so it can only try for others, and adds those to the call's.
func (c *Call) reclaimUntil(enough func() bool) bool {
	e := c.engine
	if e.earliest.load() == never || e.dueShard(c.Horizon()) < 0 {
		return false
	}
	for i := range e.shards {
		sh := &e.shards[i]
		if sh.earliest.load() > c.Horizon() {
			continue
		}
		if len(c.held) < len(e.shards) && !slices.Contains(c.held, sh) {
			if !sh.mu.LockSoon() {
				continue
			}
			c.held = append(c.held, sh)
		}
		for c.reclaim(sh, 1) == 0 {
			if enough() {
				return true
			}
		}
	}
	return false
}
