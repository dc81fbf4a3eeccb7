package object

import (
	"cmp"
	"errors"

	"github.com/marrow/marrow/internal/engine"
)

// The write path. A command on one key calls update:
//
//	func (db *DB) RPush(key string, values ...string) (int, error) {
//		return update(db, key, roomFor(values...), func(l *List, e *edit) (int, error) {
//			...
//			e.changed("rpush")
//			return l.Len(), nil
//		})
//	}
//
// A command on several calls db.write, then look for what it reads and open for
// what it changes. One that replaces a key calls db.overwrite, then c.put. Each
// checks all that can fail before it changes anything: nothing is rolled back.

// update calls fn with the key's value, or a new one if the key is absent.
func update[V Value, R any](db *DB, key string, need room, fn func(V, *edit) (R, error)) (R, error) {
	return updateIf(db, key, need, nil, fn)
}

// A preview looks at a value that is present, and says how much a write would add
// to it, or the error with which it would end. It is asked only when the answer is
// worth a second search: when the value is shared, so that opening it means copying
// it, and when memory is too tight for the write's full room.
type preview[V Value] func(V) (room, error)

// errNoChange is a preview's word for a write that would return zero and no error.
var errNoChange = errors.New("nothing to change")

// changesIf is the preview of a write that adds nothing.
func changesIf(changes bool) (room, error) { return addsIf(changes, noRoom) }

// addsIf is the preview of a write that adds some room's worth, or changes nothing.
func addsIf(changes bool, adds room) (room, error) {
	if changes {
		return adds, nil
	}
	return noRoom, errNoChange
}

// updateIf is update for a write that may change nothing, or replace what is there.
func updateIf[V Value, R any](db *DB, key string, need room, look preview[V], fn func(V, *edit) (R, error)) (result R, err error) {
	if need, err = need.forKeys(key); err != nil {
		return result, err
	}
	err = db.at.Write(engine.Keys(key), func(engineCall *engine.Call) error {
		c := callOf(engineCall)
		e := c.spareEdit()
		c.Find(&e.Place, key)
		v, ready := c.TryModify(&e.Place).(V) // a boxed V that need not be copied
		adds, err := need, error(nil)
		if !ready {
			err = expect(e.Record, typeOf[V]())
		}
		switch {
		case err != nil:
			adds = noRoom
		case look != nil && e.Exists() && (!ready && e.Boxed() || c.isTight(need)):
			present, _ := valueOf[V](c.store, e.Record)
			adds, err = look(present)
		}
		if full := c.reserveInstead(need, adds); full != nil || err != nil {
			e.Place = place{}
			return cmp.Or(full, err)
		}
		if ready {
			e.hold(v, typeIn(e.Record))
		} else {
			v = e.begin(typeOf[V]()).(V)
		}
		result, err = fn(v, e)
		return err
	})
	if err == errNoChange { //nolint:errorlint // it is never wrapped
		err = nil
	}
	return result, err
}

// write runs fn with a scope locked, if there is room. The engine then serves
// waiters, logs the effects as one record, unlocks and evicts.
func (db *DB) write(sc engine.Scope, need room, fn func(c *call) error) (err error) {
	if need, err = need.forKeys(sc.Names()...); err != nil {
		return err
	}
	return db.at.Write(sc, func(engineCall *engine.Call) error {
		c := callOf(engineCall)
		if err := c.reserveInstead(need, need); err != nil {
			return err
		}
		return fn(c)
	})
}

// overwrite is write for a command that replaces keys. What it replaces counts in
// its favour, so the cap is left to c.put, unless need is hopeless.
func (db *DB) overwrite(sc engine.Scope, need room, fn func(c *call) error) (err error) {
	if need, err = need.forKeys(sc.Names()...); err != nil {
		return err
	}
	return db.at.Write(sc, func(engineCall *engine.Call) error {
		c := callOf(engineCall)
		if err := c.reserveInstead(need, noRoom); err != nil {
			return err
		}
		return fn(c)
	})
}

// put replaces a key's value and deadline if there is room, and announces that.
func (c *call) put(p *place, content *engine.Content, deadline int64, class engine.Class, event string) error {
	if err := c.reserveFor(p, content, deadline); err != nil {
		return err
	}
	c.Put(p, content, deadline)
	c.Announce(p, class, event)
	return nil
}

// storeValue replaces a key with v, as the STORE commands do, and announces
// event. An empty collection deletes the key instead. v must be the caller's own,
// made with c.owner(), and what look returned for the key must not be used again.
func (c *call) storeValue(key string, v Value, event string) error {
	p := c.find(key)
	if vanishes(v) {
		c.Delete(&p)
		return nil
	}
	return c.put(&p, c.draft.value(key, v), noDeadline, classOf(v.Type()), event)
}

// countStored follows storeValue in SORT and the geo searches, whose n elements
// Redis counts as n changes and not as one.
func (c *call) countStored(key string, n int) {
	p := c.locate(c.DB(), key)
	c.Changed(&p, max(n-1, 0))
}
