package object

// The write path. A command on one key calls update:
//
//	func (db *DB) SAdd(key string, members ...string) (int, error) {
//		return update(db, key, roomFor(members...), func(s *Set, e *edit) (int, error) {
//			added := ...
//			if added > 0 {
//				e.changed("sadd")
//			}
//			return added, nil
//		})
//	}
//
// A command on several calls db.write, then look for what it reads, open for
// what it changes, and storeValue for what it replaces. Either way it checks
// all that can fail before it changes anything: nothing is rolled back.

// update calls fn with the key's value, or a new one if the key is absent.
func update[V Value, R any](db *DB, key string, need room, fn func(V, *edit) (R, error)) (result R, err error) {
	err = db.write(keysScope(key), need, func(c *call) error {
		v, e, err := open[V](c, key)
		if err == nil {
			result, err = fn(v, e)
		}
		return err
	})
	return result, err
}

// write makes room, locks a scope and runs fn. It then serves waiters, logs the
// effects as one record, unlocks, and waits for the disk if the policy says to.
func (db *DB) write(sc scope, need room, fn func(c *call) error) error {
	if need != noRoom {
		need = need.withKeys(sc.keys)
	}
	for {
		err := db.makeRoom(need)
		if err == nil {
			err = db.run(sc, need, fn)
		}
		more, again := err.(needsRoom) //nolint:errorlint // only reserve makes one, and never wrapped
		if !again {
			return err
		}
		need = room(more)
	}
}

// run is the part of a read or a write that holds the locks.
func (db *DB) run(sc scope, granted room, fn func(c *call) error) (err error) {
	if db.tx != nil {
		return db.tx.run(db.index, sc, granted, fn)
	}
	s := db.store
	c := s.lock(sc)
	if granted != readOnly && !sc.all() && c.hasMovers(sc.keys) {
		c.unlock()
		c = s.lock(everything)
	}
	defer c.end(granted != readOnly, &err)
	if s.closed.Load() {
		return ErrClosed
	}
	if s.log != nil {
		c.log = &c.effects
	}
	if err := c.begin(db.index, granted); err != nil {
		return err
	}
	return fn(c)
}

// begin prepares for one command.
func (c *call) begin(db int, granted room) error {
	c.db, c.granted = db, granted
	if c.log != nil && granted >= noRoom {
		return persistenceError(c.store.log.Err())
	}
	return nil
}

// end finishes a call, even one that is panicking. A failure of the log is
// reported in *err if the call was a write.
func (c *call) end(isWrite bool, err *error) {
	c.settle()
	if len(c.ready) > 0 {
		c.serveWaiters()
	}
	s := c.store
	position, logged := c.commit()
	c.unlock()
	if logged && isWrite {
		if failure := persistenceError(s.log.Wait(position)); failure != nil {
			*err = failure
		}
	}
}

// commit appends the call's effects to the log, and lets go of the waiters that
// it served. The locks are still held, so records of the same key are in order.
func (c *call) commit() (position logPosition, logged bool) {
	if logged = len(c.effects.Record()) > 0; logged {
		position = c.store.log.Append(c.effects.Record())
		c.effects.Reset()
	}
	for _, w := range c.served {
		w.position, w.logged = position, logged
		close(w.released)
	}
	return position, logged
}

// storeValue replaces a key with v, as the STORE commands do, and announces
// event. An empty collection deletes the key instead. It may have to make room:
// see reserve. v must be the caller's own, made with c.owner().
func (c *call) storeValue(key string, v Value, event string) error {
	if !vanishes(v) {
		if err := c.reserve(v.MemoryUsage()); err != nil {
			return err
		}
	}
	p := c.find(key)
	if vanishes(v) {
		c.delete(&p)
		return nil
	}
	c.set(&p, newRecord(key, v, noDeadline, c.owner()))
	c.announce(&p, classOf(v.Type()), event)
	return nil
}
