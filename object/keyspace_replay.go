package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/effect"
)

// replay runs fn with every shard locked, nothing logged and nothing expiring:
// the log itself says when each key expired. fn passes records to c.apply.
func (s *store) replay(fn func(c *call) error) (err error) {
	c := s.lock(everything)
	defer c.end(false, &err)
	c.replaying = true
	return fn(c)
}

// apply makes again the changes in one record of the log.
func (c *call) apply(record []byte) error {
	r := effect.NewReader(record)
	var key *dbKey
	var emptied []dbKey // collections that the record must go on to fill or delete
	for r.Len() > 0 {
		var err error
		switch op := r.Op(); {
		case op == effect.OpKey:
			key = &dbKey{c.readDB(r), alias.String(r.Bytes())}
		case op == effect.OpFlush:
			if db := c.readDB(r); r.Err() == nil {
				c.flush(db)
			}
		case op == effect.OpSwap:
			if a, b := c.readDB(r), c.readDB(r); r.Err() == nil {
				err, emptied = c.refuseEmpty(emptied), nil
				c.swap(a, b)
			}
		case key == nil:
			err = effect.ErrBad
		case op > effect.OpEdit && op <= effect.OpEdit+byte(TypeStream):
			var empty bool
			if empty, err = c.applyEdit(*key, Type(op-effect.OpEdit), r); empty {
				emptied = append(emptied, *key)
			}
		default:
			err = c.applyToKey(*key, op, r)
		}
		if r.Err() != nil {
			return r.Err()
		}
		if err != nil {
			return err
		}
	}
	return c.refuseEmpty(emptied)
}

func (c *call) refuseEmpty(keys []dbKey) error {
	for _, key := range keys {
		if isEmptyCollection(c.locate(key.db, key.name).record) {
			return effect.ErrBad
		}
	}
	return nil
}

func isEmptyCollection(r *record) bool { return r != nil && r.isBoxed() && vanishes(r.box()) }

// readDB allows any database that a keyspace could have. One that this keyspace
// lacks matters only if it still has keys when the replay ends.
func (c *call) readDB(r *effect.Reader) int {
	db := r.Int()
	if db < 0 || db >= maxDatabases {
		r.Fail()
		return 0
	}
	return db
}

// applyEdit reports whether it left an empty collection.
func (c *call) applyEdit(key dbKey, t Type, r *effect.Reader) (empty bool, err error) {
	c.db = key.db
	e, err := c.open(key.name, t)
	if err != nil {
		return false, effect.ErrBad
	}
	defer c.settle()
	e.create()
	err = e.value.replay(r.Op(), r)
	return vanishes(e.value), err
}

func (c *call) applyToKey(key dbKey, op byte, r *effect.Reader) error {
	p := c.locate(key.db, key.name)
	switch op {
	case effect.OpDelete:
		c.delete(&p)
	case effect.OpSetText:
		e, text := Encoding(r.Op()), alias.String(r.Bytes())
		if e != EncodingEmbstr && e != EncodingRaw {
			return effect.ErrBad
		}
		c.put(&p, newTextRecord(key.name, text, e, noDeadline, c.owner()))
	case effect.OpSetInt:
		c.put(&p, newIntRecord(key.name, r.Int64(), noDeadline, c.owner()))
	case effect.OpSetValue:
		v, err := parsePayload(r.Bytes(), c.owner())
		if err != nil {
			return err
		}
		c.put(&p, newRecord(key.name, v, noDeadline, c.owner()))
	case effect.OpDeadline:
		deadline := r.Int64()
		if p.record == nil || deadline < 0 {
			return effect.ErrBad
		}
		c.setDeadline(&p, deadline)
	case effect.OpCopy:
		from := c.locate(c.readDB(r), alias.String(r.Bytes()))
		if from.record == nil || isEmptyCollection(from.record) {
			return effect.ErrBad
		}
		c.copyKey(&from, &p)
	default:
		return effect.ErrBad
	}
	return nil
}
