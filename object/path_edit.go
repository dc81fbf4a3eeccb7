package object

import (
	"bytes"

	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/engine"
)

// An edit is a value that a call has open for changing.
//
// A boxed value is changed where it is. An inline one has no room to grow, so it is
// copied to the edit's buffer, changed there by a value that the edit keeps for the
// purpose, and written back when the command ends.
type edit struct {
	engine.Place
	call  *call
	value Value
	class engine.Class // of its events
	owner owner        // the value's owner meanwhile, through which it reports effects
	boxed bool         // the key's record leads to value

	buffer  []byte
	headers [TypeHash + 1]packable
}

// editBuffer has room for any inline collection, and for an element more.
const editBuffer = 640

// open returns a key's value for changing, or a new one if the key is absent.
// The edit lasts until the command ends or calls Settle. Opening a key twice
// gives the same value, and an open key must not be replaced or deleted.
func open[V Value](c *call, key string) (v V, e *edit, err error) {
	if e, err = c.open(key, typeOf[V]()); err != nil {
		return v, nil, err
	}
	return e.value.(V), e, nil
}

func (c *call) open(key string, t Type) (*edit, error) {
	for _, e := range c.edits {
		if e.Name == key && e.DB == c.DB() {
			if e.value.Type() != t {
				return nil, ErrWrongType
			}
			return e, nil
		}
	}
	e := c.spareEdit()
	c.Find(&e.Place, key)
	if err := expect(e.Record, t); err != nil {
		e.Place = place{}
		return nil, err
	}
	e.begin(t)
	return e, nil
}

// spareEdit returns the edit that the next begin is to be called on.
func (c *call) spareEdit() *edit {
	n := len(c.edits)
	if n == cap(c.edits) || c.edits[:n+1][n] == nil {
		c.edits = append(c.edits, &edit{call: c})[:n]
	}
	return c.edits[:n+1][n]
}

// begin opens the value of a key that has been found, and is absent or of type t.
func (e *edit) begin(t Type) (v Value) {
	switch c := e.call; {
	case e.Exists() && e.Boxed():
		v = c.Modify(&e.Place).(Value)
	case t != TypeString && t != TypeStream:
		v = e.unpack(t)
	case e.Exists():
		v = valueIn(e.Record, c.owner())
	default:
		v = newValue(t, c.owner())
	}
	e.hold(v, t)
	return v
}

// hold adds e to the call's open edits, with a value that is ready for changing.
func (e *edit) hold(v Value, t Type) {
	c := e.call
	c.edits = c.edits[:len(c.edits)+1]
	e.value, e.class, e.boxed = v, classOf(t), e.Exists() && e.Boxed()
	if c.Logging() {
		e.claim()
	}
}

func (e *edit) unpack(t Type) packable {
	if e.headers[t] == nil {
		e.headers[t] = newValue(t, e.call.owner()).(packable)
	}
	if e.buffer == nil {
		e.buffer = make([]byte, 0, editBuffer)
	}
	v := e.headers[t]
	if e.Exists() {
		v.unpack(formIn(e.Record), append(e.buffer, e.Bytes()...))
	} else {
		v.reset(e.buffer)
	}
	return v
}

// claim has the value report its effects to the call's log.
func (e *edit) claim() {
	e.owner = owner{e.call.store.owner.settings, e}
	e.value.head().owner = &e.owner
}

func (e *edit) effect(op byte) *effect.Writer {
	return e.call.effects.On(e.DB, e.Name, effect.OpEdit+byte(e.value.Type())).Op(op)
}

// changed announces a change to the value, by the name of Redis's event.
func (e *edit) changed(event string) { e.changedBy(1, event) }

// changedBy is changed for what counts as n changes, usually one for each element.
func (e *edit) changedBy(n int, event string) {
	e.count(n)
	e.call.Announce(&e.Place, e.class, event)
}

// changedQuietly is changed for what has no event.
func (e *edit) changedQuietly() {
	e.count(1)
	e.call.Signal(&e.Place)
}

// notify is changed for what watchers do not notice, such as a new consumer.
func (e *edit) notify(event string) {
	e.count(1)
	e.call.Notify(&e.Place, e.class, event)
}

// count counts n changes that nobody is told of. A new key exists from the first.
func (e *edit) count(n int) {
	if n > 0 && !e.Exists() {
		e.store()
	}
	e.call.Changed(&e.Place, n)
}

// store writes a value that is not boxed to its record, and boxes it if it has
// outgrown that.
func (e *edit) store() {
	content := e.call.draft.value(e.Name, e.value)
	if content.Value != nil {
		e.boxed = true
		if t := e.value.Type(); t != TypeString && t != TypeStream {
			// The key keeps the header, and the buffer too if it may still be in use.
			e.headers[t] = nil
			if encoding := e.value.Encoding(); encoding != EncodingHashtable && encoding != EncodingSkiplist {
				e.buffer = nil
			}
		}
	} else if e.Exists() && e.Kind() == content.Kind && bytes.Equal(e.Bytes(), content.Bytes) {
		return
	}
	e.call.Repack(&e.Place, content)
}

// Settle closes the open edits: it stores or recounts each value, and deletes the
// collections that have become empty. The end of a command does it too.
func (c *call) Settle() {
	for _, e := range c.edits {
		e.value.head().owner = c.owner()
		switch {
		case !e.Exists():
		case e.boxed:
			e.settleBoxed()
		case vanishes(e.value) && !c.Replaying():
			c.Remove(&e.Place)
			c.Announce(&e.Place, classGeneric, "del")
		default:
			e.store()
		}
		e.Place, e.value = place{}, nil
	}
	c.edits = c.edits[:0]
	c.draft.content = engine.Content{} // it may point to the caller's memory
}

// settleBoxed moves a collection back into its record once it is half the size at
// which it left, so that one which hovers there does not move to and fro.
func (e *edit) settleBoxed() {
	if v, ok := e.value.(packable); ok {
		if f, b, ok := v.pack(); ok && engine.FitsPage(e.Name, 2*len(b)) && v.Len() > 0 {
			e.call.Repack(&e.Place, e.call.draft.inline(kindOf(v.Type(), uint8(f)), b))
			return
		}
	}
	e.call.Recount(&e.Place)
}
