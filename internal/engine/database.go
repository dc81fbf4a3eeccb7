package engine

import (
	"iter"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/base/slab"
)

// Calls on whole databases. But for Scan, they need every shard.

// Databases returns one more than the highest database that has a key.
func (c *Call) Databases() (n int) {
	for _, sh := range c.held {
		for db := len(sh.tables); db > n; db-- {
			if sh.tables[db-1].len() > 0 {
				n = db
			}
		}
	}
	return n
}

// Flush empties a database.
func (c *Call) Flush(db int) {
	c.flush(db)
	c.engine.hub.allChanged()
}

func (c *Call) flush(db int) {
	for _, sh := range c.held {
		t := sh.table(db)
		if t == nil {
			continue
		}
		c.signalPresent(sh, db, t)
		for i := 0; t.sharing && i < t.boxes.len; i++ {
			b := t.boxes.at(i)
			c.preserve(t.record(b.ref))
			b.value.Release()
		}
		sh.changes += int64(t.len())
		c.count(sh, t.counted.negated())
		sh.setTable(db, nil)
	}
	c.wrote = true
	if c.logging {
		c.host.Flushed(db)
	}
}

// FlushAll empties every database.
func (c *Call) FlushAll() {
	for db := range c.Databases() {
		c.flush(db)
	}
	c.engine.hub.allChanged()
}

func (c *Call) dropTables() {
	for _, sh := range c.held {
		for _, t := range sh.tables {
			if t != nil {
				c.count(sh, t.counted.negated())
			}
		}
		sh.tables = nil
	}
}

// Swap exchanges two databases.
func (c *Call) Swap(a, b int) {
	for _, sh := range c.held {
		ta, tb := sh.table(a), sh.table(b)
		c.signalPresent(sh, a, ta, tb)
		c.signalPresent(sh, b, ta, tb)
		sh.setTable(a, tb)
		sh.setTable(b, ta)
	}
	c.held[0].changes++
	c.wrote = true
	c.engine.hub.allChanged()
	if c.logging {
		c.host.Swapped(a, b)
	}
}

// signalPresent tells the watchers and waiters of a database's keys that are in
// any of the tables.
func (c *Call) signalPresent(sh *shard, db int, tables ...*table) {
	for _, t := range tables {
		for w := range sh.watched.Entries() {
			if w.db == db && t.get(w.hash, w.name).Exists() {
				w.bump()
			}
		}
		for q := range sh.waiting.Entries() {
			if t.get(q.hash, q.name).Exists() {
				c.wake(sh, q.hash, q.name)
			}
		}
	}
}

// live reports whether a record that the engine has come upon is still a key. It
// reclaims the parts that are due, since they may be all that the key has.
func (c *Call) live(db int, r Record) bool {
	switch {
	case !r.timed() || !r.dueBy(c.Horizon()):
		return true
	case r.expiredBy(c.Horizon()):
		return false
	}
	var p Place
	c.Locate(&p, db, strings.Clone(r.Key()))
	return p.Exists()
}

// All yields the record of each key of a database. The loop must not change any.
func (c *Call) All(db int) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		for _, sh := range c.held {
			t := sh.table(db)
			records := t.all
			if t != nil && t.parts.first() <= c.Horizon() {
				records = slices.Values(slices.Collect(t.all)) // live may delete
			}
			for r := range records {
				if c.live(db, r) && !yield(r) {
					return
				}
			}
		}
	}
}

// Scan visits about count keys of the command's database in the one shard that the
// call was made for. It returns how many it looked at, and the dict's next cursor.
func (c *Call) Scan(shard int, cursor uint64, count int, visit func(Record)) (seen int, next uint64) {
	t := c.engine.shards[shard].table(c.db)
	if t == nil {
		return 0, 0
	}
	var refs []slab.Ref
	next = ScanDict(&t.index, cursor, count, func(ref slab.Ref) { refs = append(refs, ref) })
	for _, ref := range refs {
		if r := t.record(ref); r.timed() && r.expiredBy(c.Horizon()) {
			p := c.placeOf(c.db, r)
			c.reclaimKey(&p, 0)
		} else if c.live(c.db, r) {
			visit(r)
		}
	}
	return len(refs), next
}

// Random returns the record of any key of the command's database, each as likely
// as the next, or an absent one if there is none.
func (c *Call) Random() (picked Record) {
	random := c.engine.random
	for range upkeepSlice {
		_, sh := pickWeighted(random, c.held, func(sh *shard) int { return sh.table(c.db).len() })
		if sh == nil {
			return Record{}
		}
		t := sh.table(c.db)
		if ref, _ := t.index.Random(random); c.live(c.db, t.record(ref)) {
			return t.record(ref)
		}
	}
	// Nearly all have expired. Counting the others is far cheaper than reclaiming.
	if c.Census().Keys(c.db) > 0 {
		seen := 0
		for r := range c.All(c.db) {
			if seen++; random.below(seen) == 0 {
				picked = r
			}
		}
	}
	return picked
}
