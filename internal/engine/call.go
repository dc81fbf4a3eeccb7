package object

import "github.com/marrow/marrow/internal/disk/effect"

// A call is one command or transaction, from taking its locks to releasing them.
type call struct {
	store   *store
	held    []*shard
	edits   []*edit // the open ones; those beyond its length are for reuse
	effects effect.Writer
	callState
}

// callState is the part of a call that starts afresh each time.
type callState struct {
	db      int
	log     *effect.Writer // nil if nothing is logged
	granted room           // the room that was made before the locks were taken
	ready   []dbKey        // keys that have changed, and have waiters
	served  []*waiter      // to be released once the call is logged

	time      int64 // read once, so that no key expires part way through
	timed     bool
	replaying bool // nothing expires, and empty collections stay

	// The hash that chose the lock of a call on one key.
	hashedKey string
	keyHash   uint32
	hashed    bool
}

// now returns the time of the call, in Unix milliseconds.
func (c *call) now() int64 {
	if !c.timed {
		c.time, c.timed = c.store.clock.now(), true
	}
	return c.time
}

// passed reports whether a deadline has come.
func (c *call) passed(deadline int64) bool { return !c.replaying && deadline <= c.expiryTime() }

// expiryTime returns the time up to which deadlines have come. That is now, unless
// expiry is held.
func (c *call) expiryTime() int64 {
	if c.store.clock.expiryHeld {
		return 0
	}
	return c.now()
}

// owner returns the owner for a new value.
func (c *call) owner() *owner { return &c.store.owner }

func (c *call) limits() *Limits { return c.store.owner.limits.Load() }

// A place is where a key is, or would be.
type place struct {
	dbKey
	hash   uint32
	shard  *shard
	record *record // nil if the key is absent
}

func (p *place) table() *table { return p.shard.table(p.db) }

// seek moves p to a key in the call's scope, and deletes the key if it has
// expired. Copying a place that has just been written stalls the processor, so
// the busiest callers use this and not locate or find.
func (c *call) seek(p *place, db int, key string) {
	hash := c.keyHash
	if !c.hashed || key != c.hashedKey {
		hash = c.store.hash(key)
	}
	p.db, p.name, p.hash, p.shard = db, key, hash, c.store.shardOf(hash)
	p.record = p.table().get(hash, key)
	if r := p.record; r != nil && r.has(flagVolatile) && c.passed(r.deadline()) {
		c.expire(p)
	}
}

// use is seek for a key that is about to be written, which counts as a use of it.
func (c *call) use(p *place, key string) {
	if c.seek(p, c.db, key); p.record != nil {
		c.store.touch(p.record)
	}
}

// locate returns the place that seek finds.
func (c *call) locate(db int, key string) (p place) {
	c.seek(&p, db, key)
	return p
}

// placeOf returns the place of a record that is in a table.
func (c *call) placeOf(db int, r *record) place {
	hash := c.store.hash(r.key())
	return place{dbKey{db, r.key()}, hash, c.store.shardOf(hash), r}
}

// find returns the place that use finds.
func (c *call) find(key string) (p place) {
	c.use(&p, key)
	return p
}

// findType is find for a key that must be absent or of type t.
func (c *call) findType(key string, t Type) (place, error) {
	p := c.find(key)
	return p, p.record.expect(t)
}

// expect returns ErrWrongType unless r is nil or of type t.
func (r *record) expect(t Type) error {
	if r != nil && r.typ() != t {
		return ErrWrongType
	}
	return nil
}

// put makes r the key's record, or deletes the key if r is nil. It is the only
// way in or out of a table. The caller logs the effect and announces it.
func (c *call) put(p *place, r *record) {
	s, t, old := c.store, p.table(), p.record
	if t == nil {
		t = new(table)
		p.shard.setTable(p.db, t)
	}
	var change usage
	if old != nil {
		c.preserve(t, old)
		change = old.usage(-old.size())
	}
	if r != nil {
		r.setNewHead(r.head.Load() | s.parity | uint64(s.inheritStamp(old))<<stampShift)
		change = change.plus(r.usage(r.size()))
	}
	t.exchange(p.hash, old, r)
	t.records.Rehash(s.upkeep.hurry())
	s.memory.add(t.recount(change))
	p.record = r
	p.shard.changes++

	if old != nil {
		old.release()
	} else {
		s.hub.notify(classNew, "new", p.db, p.name)
	}
	if r != nil && r.isBoxed() {
		t.sharing = t.sharing || r.box().head().shared()
		t.noteRehash(r)
	}
	s.upkeep.wake()
}

// set is put for a new value, and logs it.
func (c *call) set(p *place, r *record) {
	c.put(p, r)
	c.logValue(p)
}

// logValue logs a key's whole value and its deadline.
func (c *call) logValue(p *place) {
	if c.log == nil {
		return
	}
	r := p.record
	switch {
	case r.typ() != TypeString:
		c.log.On(p.db, p.name, effect.OpSetValue).Bytes(appendPayload(nil, r.box()))
	case r.encoding() == EncodingInt:
		n, _ := r.integer()
		c.log.On(p.db, p.name, effect.OpSetInt).Int64(n)
	default:
		c.log.On(p.db, p.name, effect.OpSetText).Op(byte(r.encoding())).Bytes(r.bytes())
	}
	if r.has(flagVolatile) {
		c.log.Op(effect.OpDeadline).Int64(r.deadline())
	}
}

// copyKey gives a key the value and deadline of another, in O(1).
func (c *call) copyKey(from, to *place) {
	r := from.record
	c.put(to, r.copyAs(to.name, r.deadline(), c.owner()))
	from.table().sharing = from.table().sharing || r.isBoxed()
	c.log.On(to.db, to.name, effect.OpCopy).Int(from.db).Text(from.name)
}

// remove deletes a key that is present, and logs that.
func (c *call) remove(p *place) {
	c.put(p, nil)
	c.log.On(p.db, p.name, effect.OpDelete)
}

// delete removes a key if it is present, as DEL does.
func (c *call) delete(p *place) bool {
	if p.record == nil {
		return false
	}
	c.remove(p)
	c.announce(p, classGeneric, "del")
	return true
}

func (c *call) expire(p *place) {
	c.remove(p)
	p.shard.expired++
	c.announce(p, classExpired, "expired")
}

// setDeadline changes the deadline of a key that is present, and logs that.
func (c *call) setDeadline(p *place, deadline int64) {
	if r, t := p.record, p.table(); r.has(flagVolatile) && deadline != noDeadline {
		c.alter(p)
		r.setDeadline(deadline)
		t.deadlines.replace(r, r)
		c.store.upkeep.wake()
	} else {
		c.put(p, r.copyAs(p.name, deadline, c.owner()))
	}
	c.log.On(p.db, p.name, effect.OpDeadline).Int64(deadline)
}

// alter must come before a record is changed in place.
func (c *call) alter(p *place) {
	c.preserve(p.table(), p.record)
	p.shard.changes++
}

// announce tells those who watch a key, wait for it or listen that it has changed.
func (c *call) announce(p *place, class eventClass, event string) {
	c.signal(p.shard, p.dbKey)
	c.store.hub.notify(class, event, p.db, p.name)
}

// signal is announce without the event.
func (c *call) signal(sh *shard, key dbKey) {
	if len(sh.watched) > 0 {
		sh.watched[key].bump()
	}
	c.store.hub.keyChanged(key.db, key.name)
	c.wake(sh, key)
}

// flush empties a database. The call must hold every shard.
func (c *call) flush(db int) {
	for _, sh := range c.held {
		t := sh.table(db)
		if t == nil {
			continue
		}
		c.signalPresent(sh, db, t)
		if t.sharing {
			for r := range t.records.Entries() {
				c.preserve(t, r)
				r.release()
			}
		}
		sh.changes += int64(t.len())
		c.store.memory.add(usage{-t.usage.total, -t.usage.volatile})
		sh.setTable(db, nil)
	}
	c.log.Op(effect.OpFlush).Int(db)
}

// swap exchanges two databases. The call must hold every shard.
func (c *call) swap(a, b int) {
	for _, sh := range c.held {
		ta, tb := sh.table(a), sh.table(b)
		c.signalPresent(sh, a, ta, tb)
		c.signalPresent(sh, b, ta, tb)
		sh.setTable(a, tb)
		sh.setTable(b, ta)
	}
	c.held[0].changes++
	c.log.Op(effect.OpSwap).Int(a).Int(b)
}

// signalPresent signals the keys of a database that are in any of the tables.
func (c *call) signalPresent(sh *shard, db int, tables ...*table) {
	for _, t := range tables {
		for key, w := range sh.watched {
			if key.db == db && t.get(c.store.hash(key.name), key.name) != nil {
				w.bump()
			}
		}
		for name := range sh.waiting {
			if t.get(c.store.hash(name), name) != nil {
				c.wake(sh, dbKey{db, name})
			}
		}
	}
}
