package object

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
	r := &effectReader{rest: record}
	var key *dbKey
	var emptied []dbKey // collections that the record must go on to fill or delete
	for len(r.rest) > 0 {
		var err error
		switch op := r.op(); {
		case op == opKey:
			key = &dbKey{c.readDB(r), alias(r.bytes())}
		case op == opFlush:
			if db := c.readDB(r); r.err == nil {
				c.flush(db)
			}
		case op == opSwap:
			if a, b := c.readDB(r), c.readDB(r); r.err == nil {
				err, emptied = c.refuseEmpty(emptied), nil
				c.swap(a, b)
			}
		case key == nil:
			err = errBadEffect
		case op > opEdit && op <= opEdit+byte(TypeStream):
			var empty bool
			if empty, err = c.applyEdit(*key, Type(op-opEdit), r); empty {
				emptied = append(emptied, *key)
			}
		default:
			err = c.applyToKey(*key, op, r)
		}
		if r.err != nil {
			return r.err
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
			return errBadEffect
		}
	}
	return nil
}

func isEmptyCollection(r *record) bool { return r != nil && r.isBoxed() && vanishes(r.box()) }

// readDB allows any database that a keyspace could have. One that this keyspace
// lacks matters only if it still has keys when the replay ends.
func (c *call) readDB(r *effectReader) int {
	db := r.int()
	if db < 0 || db >= maxDatabases {
		r.err = errBadEffect
		return 0
	}
	return db
}

// applyEdit reports whether it left an empty collection.
func (c *call) applyEdit(key dbKey, t Type, r *effectReader) (empty bool, err error) {
	c.db = key.db
	e, err := c.open(key.name, t)
	if err != nil {
		return false, errBadEffect
	}
	defer c.settle()
	e.create()
	err = e.value.replay(r.op(), r)
	return vanishes(e.value), err
}

func (c *call) applyToKey(key dbKey, op byte, r *effectReader) error {
	p := c.locate(key.db, key.name)
	switch op {
	case opDelete:
		c.delete(&p)
	case opSetText:
		e, text := Encoding(r.op()), alias(r.bytes())
		if e != EncodingEmbstr && e != EncodingRaw {
			return errBadEffect
		}
		c.put(&p, newTextRecord(key.name, text, e, noDeadline, c.owner()))
	case opSetInt:
		c.put(&p, newIntRecord(key.name, r.int64(), noDeadline, c.owner()))
	case opSetValue:
		v, err := parsePayload(r.bytes(), c.owner())
		if err != nil {
			return err
		}
		c.put(&p, newRecord(key.name, v, noDeadline, c.owner()))
	case opDeadline:
		deadline := r.int64()
		if p.record == nil || deadline < 0 {
			return errBadEffect
		}
		c.setDeadline(&p, deadline)
	case opCopy:
		from := c.locate(c.readDB(r), alias(r.bytes()))
		if from.record == nil || isEmptyCollection(from.record) {
			return errBadEffect
		}
		c.copyKey(&from, &p)
	default:
		return errBadEffect
	}
	return nil
}
