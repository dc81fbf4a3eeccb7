package object

import "github.com/marrow/marrow/internal/disk/effect"

// An edit is a value that a call has open for changing.
type edit struct {
	place
	call  *call
	value Value
	size  int   // the value's bytes, as the table has them counted
	owner owner // the value's owner meanwhile, through which it reports effects
}

// open returns a key's value for changing, or a new one if the key is absent.
// The edit lasts until the command ends or calls settle. Opening a key twice
// gives the same value, and an open key must not be replaced or deleted.
func open[V Value](c *call, key string) (v V, e *edit, err error) {
	if e, err = c.open(key, typeOf[V]()); err != nil {
		return v, nil, err
	}
	return e.value.(V), e, nil
}

func (c *call) open(key string, t Type) (*edit, error) {
	for _, e := range c.edits {
		if e.name == key && e.db == c.db {
			if e.value.Type() != t {
				return nil, ErrWrongType
			}
			return e, nil
		}
	}
	e := c.newEdit()
	c.use(&e.place, key)
	if err := e.record.expect(t); err != nil {
		e.place, c.edits = place{}, c.edits[:len(c.edits)-1]
		return nil, err
	}
	if e.record == nil {
		e.value = newValue(t, c.owner())
	} else {
		e.value = c.unshare(&e.place)
		e.size = e.value.MemoryUsage()
	}
	if c.log != nil {
		e.owner = owner{c.store.owner.settings, e}
		e.value.head().owner = &e.owner
	}
	return e, nil
}

func (c *call) newEdit() *edit {
	n := len(c.edits)
	if n < cap(c.edits) && c.edits[:n+1][n] != nil {
		c.edits = c.edits[:n+1]
	} else {
		c.edits = append(c.edits, &edit{call: c})
	}
	return c.edits[n]
}

// unshare makes sure that a key has a boxed value that nobody else holds.
func (c *call) unshare(p *place) Value {
	r := p.record
	c.preserve(p.table(), r)
	changes := p.shard.changes
	switch {
	case !r.isBoxed():
		c.put(p, newBoxedRecord(p.name, r.retain(c.owner()), r.deadline()))
	case r.box().head().shared():
		c.put(p, newBoxedRecord(p.name, r.box().clone(c.owner()), r.deadline()))
	}
	p.shard.changes = changes // the value is the same as before
	return p.record.box()
}

// present reports whether the key exists. A new one does not until changed.
func (e *edit) present() bool { return e.record != nil }

// changed announces a change to the value, by the name of Redis's event.
func (e *edit) changed(event string) {
	e.create()
	e.shard.changes++
	e.call.announce(&e.place, classOf(e.value.Type()), event)
}

// notify is changed for what watchers do not notice, such as a new consumer.
func (e *edit) notify(event string) {
	e.create()
	e.shard.changes++
	e.call.store.hub.notify(classOf(e.value.Type()), event, e.db, e.name)
	e.call.wake(e.shard, e.dbKey)
}

// create puts a new value in its table.
func (e *edit) create() {
	if e.record == nil {
		e.size = e.value.MemoryUsage()
		e.call.put(&e.place, newBoxedRecord(e.name, e.value, noDeadline))
	}
}

func (e *edit) effect(op byte) *effect.Writer {
	return e.call.log.On(e.db, e.name, effect.OpEdit+byte(e.value.Type())).Op(op)
}

// settle closes the open edits: it counts their memory, and deletes the
// collections that have become empty. The end of a command does it too.
func (c *call) settle() {
	for _, e := range c.edits {
		e.value.head().owner = c.owner()
		if e.record != nil {
			t := e.table()
			if e.record.has(flagUntidy) {
				e.value.(rehasher).rehash(c.store.upkeep.hurry())
			}
			if growth := e.value.MemoryUsage() - e.size; growth != 0 || t.records.Rehashing() {
				t.records.Rehash(1) // every write moves a rehash on, not only those that add a key
				c.store.memory.add(t.recount(e.record.usage(growth)))
			}
			if vanishes(e.value) && !c.replaying {
				c.delete(&e.place)
			} else {
				t.noteRehash(e.record)
			}
		}
		*e = edit{call: c}
	}
	c.edits = c.edits[:0]
}
