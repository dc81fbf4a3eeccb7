package object

import (
	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/engine"
)

// The path_*.go files join the commands to the engine, which holds the keys but
// knows no value type.

// valueTypes is all that the engine knows of a Value.
func (s *store) valueTypes() engine.Types {
	return engine.Types{
		Status:       statusOf,
		Copy:         func(v engine.Value) engine.Value { return v.(Value).clone(&s.owner) },
		Lend:         func(v engine.Value) engine.Value { return retainForReading(v.(Value)) },
		Tend:         func(v engine.Value, buckets int) { v.(tended).tend(buckets) },
		LastDeadline: func(v engine.Value) (int64, bool) { return v.(*Hash).lastDeadline() },
		NewHost:      func(c *engine.Call) engine.Host { return &call{Call: c, store: s} },
	}
}

// statusOf follows every change to a boxed value, so it names each type: those calls
// are direct, and cost less than calls through an interface.
func statusOf(value engine.Value) engine.Status {
	switch v := value.(type) {
	case *List:
		return engine.Status{Bytes: v.MemoryUsage(), Empty: v.Len() == 0}
	case *Set:
		return engine.Status{Bytes: v.MemoryUsage(), Empty: v.Len() == 0, Chore: v.chore()}
	case *ZSet:
		return engine.Status{Bytes: v.MemoryUsage(), Empty: v.Len() == 0, Chore: v.chore()}
	case *Hash:
		return engine.Status{Bytes: v.MemoryUsage(), Empty: v.Len() == 0, Chore: v.chore(), NextDeadline: v.nextDeadline()}
	}
	return engine.Status{Bytes: value.MemoryUsage()}
}

// A call is one command or transaction, while it holds its locks. It adds to the
// engine's call what takes knowledge of values.
type call struct {
	*engine.Call
	store   *store
	edits   []*edit // the open ones; those beyond its length are for reuse
	effects effect.Writer
	encoded encodedValue // what the running command has prepared for the log
	draft   draft
}

func callOf(c *engine.Call) *call { return c.Host().(*call) }

// A place is where a key is, or would be.
type place = engine.Place

// noDeadline marks a key that does not expire.
const noDeadline = engine.NoDeadline

// owner returns the owner for a new value.
func (c *call) owner() *owner { return &c.store.owner }

func (c *call) limits() *Limits { return c.store.owner.limits.Load() }

// locate returns the place of a key in any database.
func (c *call) locate(db int, key string) (p place) {
	c.Locate(&p, db, key)
	return p
}

// find returns the place of a key that is about to be written.
func (c *call) find(key string) (p place) {
	c.Find(&p, key)
	return p
}

// findType is find for a key that must be absent or of type t.
func (c *call) findType(key string, t Type) (place, error) {
	p := c.find(key)
	return p, expect(p.Record, t)
}

// keysAnd is the scope of a call on keys and one more, such as a destination.
func keysAnd(keys []string, key string) engine.Scope {
	return engine.Keys(append(keys[:len(keys):len(keys)], key)...)
}

// ExpireParts removes a hash's fields that are due.
func (c *call) ExpireParts(db int, key string, v engine.Value, limit int) (engine.Class, string) {
	e := &edit{Place: place{DB: db, Name: key}, call: c, value: v.(Value)}
	if c.Logging() {
		e.claim()
	}
	v.(*Hash).expireFields(c.Now(), limit)
	e.value.head().owner = c.owner()
	return classHash, "hexpired"
}
