package engine

// A View is one database of an engine, or a transaction's view of one. It is the
// way in for every command.
type View struct {
	engine  *Engine
	db      int
	tx      *transaction // nil outside a transaction
	noTouch bool
	pastCap bool
}

// View returns database db.
func (e *Engine) View(db int) View { return View{engine: e, db: db} }

// DB returns the number of the database.
func (v *View) DB() int { return v.db }

// Select returns the same view of another database.
func (v View) Select(db int) View {
	v.db = db
	return v
}

// NoTouch returns a view whose calls leave the keys' stamps alone.
func (v View) NoTouch() View {
	v.noTouch = true
	return v
}

// PastCap returns a view whose writes are admitted as though they had begun: see [Call.Reserve].
func (v View) PastCap() View {
	v.pastCap = true
	return v
}

// InTransaction reports whether the view was made by [View.Atomic].
func (v *View) InTransaction() bool { return v.tx != nil }

// An access says what a call may do with the keys that it locks.
type access uint8

const (
	reading     access = iota // it changes nothing, though keys may expire
	writing                   // it is refused while the log has failed
	transacting               // it may write, and its commands speak for themselves
)

// Read runs fn with a scope locked. fn changes nothing, though keys may expire.
func (v *View) Read(sc Scope, fn func(*Call) error) error { return v.run(sc, reading, fn) }

// Write runs fn with a scope locked. fn checks all that can fail before it
// changes anything, since nothing is rolled back. Write then serves waiters, logs
// the changes as one record, unlocks, evicts for what was added, and waits for
// the disk if the log's policy says to.
func (v *View) Write(sc Scope, fn func(*Call) error) error { return v.run(sc, writing, fn) }

func (v *View) run(sc Scope, how access, fn func(*Call) error) (err error) {
	if v.tx != nil {
		return v.tx.run(v, sc, how, fn)
	}
	e := v.engine
	c := e.lock(sc)
	if how != reading && c.mayHaveWaiters() && !sc.all() && c.hasMovers(sc.keys) {
		c.unlock()
		c = e.lock(Everything)
	}
	defer c.end(&err)
	if e.closed.Load() {
		return ErrClosed
	}
	c.logging, c.mayWrite = e.log != nil, how != reading
	if err := c.begin(v, how); err != nil {
		return err
	}
	if e.memory.cap.Load().Bytes > 0 && c.mayWrite {
		c.capped = true
		c.ownKeys(sc.keys)
	}
	return fn(c)
}

// begin prepares for one command.
func (c *Call) begin(v *View, how access) error {
	c.db, c.noTouch, c.pastCap = v.db, v.noTouch, v.pastCap
	if c.logging && how == writing {
		return c.engine.log.Err()
	}
	return nil
}

// end finishes a call, even one that is panicking. A failure of the log is
// reported in *err if the call was a write.
func (c *Call) end(err *error) {
	c.host.Settle()
	if c.wrote && (c.addedDeadline || c.leftGaps) && !c.replaying {
		c.tidy()
	}
	if len(c.ready) > 0 {
		c.serveWaiters()
	}
	e := c.engine
	position, logged := Position(0), false
	if c.logging || len(c.served) > 0 {
		position, logged = c.commit()
	}
	mustWait := logged && c.mayWrite
	if c.capped || c.capChanged {
		c.unlockAndEvict()
	} else {
		c.unlock()
	}
	if mustWait {
		if failure := e.log.Wait(position); failure != nil {
			*err = failure
		}
	}
}

// commit appends the call's changes to the log, and lets go of the waiters that
// it served. The locks are still held, so records of the same key are in order.
func (c *Call) commit() (position Position, logged bool) {
	if c.logging {
		if record := c.host.TakeRecord(); len(record) > 0 {
			position, logged = c.engine.log.Append(record), true
		}
	}
	for _, w := range c.served {
		w.position, w.logged = position, logged
		close(w.released)
	}
	return position, logged
}
