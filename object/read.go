package object

import "iter"

// The read path. A command on one key calls view, or viewExisting if an absent
// key is not the same to it as an empty one:
//
//	func (db *DB) HLen(key string) (int, error) {
//		return view(db, key, func(h *Hash) (int, error) { return h.Len(), nil })
//	}
//
// A command on several calls db.read, and look for each. What it is shown must
// not be changed, nor kept after it returns.

// A visit says what trace a read leaves.
type visit uint8

const (
	visitUse   visit = iota // a hit or a miss, and a use of the key
	visitCount              // a hit or a miss
	visitUnseen
)

// view calls fn with the key's value, or an empty one if the key is absent.
func view[V Value, R any](db *DB, key string, fn func(V) (R, error)) (R, error) {
	return peek(db, key, visitUse, func(r *record) (none R, err error) {
		v, err := valueOf[V](db.store, r)
		if err != nil {
			return none, err
		}
		return fn(v)
	})
}

// viewExisting is view, but returns ErrNotFound if the key is absent.
func viewExisting[V Value, R any](db *DB, key string, fn func(V) (R, error)) (R, error) {
	return view(db, key, func(v V) (none R, err error) {
		if db.store.standsIn(v) {
			return none, ErrNotFound
		}
		return fn(v)
	})
}

// viewString calls fn with a string's bytes, which are nil if the key is absent.
func viewString[R any](db *DB, key string, fn func(b []byte, present bool) (R, error)) (R, error) {
	return peek(db, key, visitUse, func(r *record) (none R, err error) {
		if err := r.expect(TypeString); err != nil {
			return none, err
		}
		return fn(r.bytes(), r != nil)
	})
}

// peek calls fn with the key's record, or nil. It shares the shard's lock with
// other readers, unless it finds that the key has expired and must be deleted.
func peek[R any](db *DB, key string, how visit, fn func(*record) (R, error)) (result R, err error) {
	if db.tx == nil {
		var done bool
		if result, done, err = peekShared(db, key, how, fn); done {
			return result, err
		}
	}
	err = db.read(keysScope(key), func(c *call) (err error) {
		result, err = fn(c.peek(key, how))
		return err
	})
	return result, err
}

func peekShared[R any](db *DB, key string, how visit, fn func(*record) (R, error)) (result R, done bool, err error) {
	s := db.store
	hash := s.hash(key)
	sh := s.shardOf(hash)
	sh.mu.RLock()
	defer sh.mu.RUnlock()
	if s.closed.Load() {
		return result, true, ErrClosed
	}
	r := sh.table(db.index).get(hash, key)
	if r != nil && r.has(flagVolatile) && r.deadline() <= s.clock.now() {
		return result, false, nil
	}
	s.visited(sh, dbKey{db.index, key}, r, how)
	result, err = fn(r)
	return result, true, err
}

// visited leaves the trace of a read that found r.
func (s *store) visited(sh *shard, key dbKey, r *record, how visit) {
	switch {
	case how == visitUnseen:
	case r == nil:
		sh.misses.Add(1)
		s.hub.notify(classKeyMiss, "keymiss", key.db, key.name)
	default:
		sh.hits.Add(1)
		if how == visitUse {
			s.touch(r)
		}
	}
}

// read runs fn with a scope locked. fn changes nothing, though keys may expire.
func (db *DB) read(sc scope, fn func(c *call) error) error { return db.run(sc, readOnly, fn) }

// peek returns the record of a key that is being read, or nil.
func (c *call) peek(key string, how visit) *record {
	p := c.locate(c.db, key)
	c.store.visited(p.shard, p.dbKey, p.record, how)
	return p.record
}

// look returns the value of a key that is being read, or an empty one.
func look[V Value](c *call, key string) (V, error) {
	return valueOf[V](c.store, c.peek(key, visitUse))
}

// valueOf returns the collection that r holds, or an empty one if r is nil.
func valueOf[V Value](s *store, r *record) (v V, err error) {
	if r == nil {
		return s.empty[typeOf[V]()].(V), nil
	}
	if r.isBoxed() {
		if v, ok := r.box().(V); ok {
			return v, nil
		}
	}
	return v, ErrWrongType
}

// standsIn reports whether v is what view or look gives for an absent key.
func (s *store) standsIn(v Value) bool { return v == s.empty[v.Type()] }

// iterate returns an iterator over a collection as it is when the loop begins.
// It holds a reference instead of a lock, so a write meanwhile copies the value.
func iterate[V Value, T any](db *DB, key string, all func(V) iter.Seq[T]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		v, err := view(db, key, func(v V) (V, error) {
			v.Retain()
			return v, nil
		})
		if err != nil {
			var none T
			yield(none, err)
			return
		}
		defer v.Release()
		for item := range all(v) {
			if !yield(item, nil) {
				return
			}
		}
	}
}
