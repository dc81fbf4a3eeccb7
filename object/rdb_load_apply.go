package object

import "iter"

// The last step of a load, with every shard locked. Nothing in it can fail once
// the first key has changed.

// A loadedTable is one of a loader's tables, and where it belongs.
type loadedTable struct {
	*table
	db    int
	shard *shard
}

func (l *loader) tables() iter.Seq[loadedTable] {
	return func(yield func(loadedTable) bool) {
		for db, piles := range l.piles {
			for i, p := range piles {
				if p.table != nil && !yield(loadedTable{p.table, db, &l.store.shards[i]}) {
					return
				}
			}
		}
	}
}

func (l *loader) apply(c *call, mode LoadMode) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	if mode == LoadReplace {
		c.flushAll()
	} else if err := l.reserve(c); err != nil {
		return err
	}
	for t := range l.tables() {
		if t.shard.table(t.db).len() == 0 {
			c.adopt(t, l.parity)
		} else {
			c.merge(t)
		}
	}
	return nil
}

// reserve asks for the room that a merge needs, less what it will free.
func (l *loader) reserve(c *call) error {
	if c.store.memory.cap.Load().bytes == 0 {
		return nil
	}
	growth := l.bytes
	for t := range l.tables() {
		present := t.shard.table(t.db)
		if present.len() == 0 {
			continue
		}
		replaced := 0
		for r := range t.records.Entries() {
			if old := present.get(c.store.hash(r.key()), r.key()); old != nil {
				growth -= int64(old.size())
				replaced++
			}
		}
		growth -= int64(t.overhead) * int64(replaced) / int64(t.len())
	}
	if growth <= 0 {
		return nil
	}
	return c.reserve(int(growth))
}

// adopt makes a loaded table the shard's own, in place of one with no keys. It
// does for the whole table what put does for a key. The records have the given
// parity, which is out of date if a snapshot has begun since.
func (c *call) adopt(t loadedTable, parity uint64) {
	s := c.store
	t.shard.setTable(t.db, t.table)
	t.shard.changes += int64(t.len())
	s.memory.add(t.usage)
	s.upkeep.wake()
	c.signalPresent(t.shard, t.db, t.table)
	s.hub.allChanged()

	if parity == s.parity && c.log == nil && s.hub.wanted.Load()&uint32(classNew) == 0 {
		return
	}
	for r := range t.records.Entries() {
		if parity != s.parity {
			r.flip(flagParity)
		}
		p := place{dbKey: dbKey{t.db, r.key()}, shard: t.shard, record: r}
		c.logValue(&p)
		s.hub.notify(classNew, "new", p.db, p.name)
	}
}

// merge moves the records of a loaded table into the shard's own.
func (c *call) merge(t loadedTable) {
	for r := range t.records.Entries() {
		stamp := r.stamp()
		r.setNewHead(r.head.Load() & (1<<stampShift - 1) &^ (flagParity | flagUntidy))
		p := c.locate(t.db, r.key())
		c.set(&p, r)
		r.setStamp(stamp)
		c.signal(p.shard, p.dbKey)
	}
}
