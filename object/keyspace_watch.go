package object

import (
	"errors"
	"slices"
	"strings"
	"sync"
)

// ErrConflict means that a watched key changed, so the transaction did not run.
var ErrConflict = errors.New("marrow: a watched key has changed")

// A Watch is an optimistic lock on some keys: Redis's WATCH. It notices a
// write, an expiry, an eviction or a flush. It is safe from any goroutine, and
// ends with Atomic, AtomicAll or Close.
type Watch struct {
	db *DB

	mu   sync.Mutex
	keys map[dbKey]watchedAt // nil once it has ended
}

// watched counts the changes to a key while anyone watches it.
type watched struct {
	version  uint64
	watchers int
}

type watchedAt struct {
	*watched
	then uint64
}

// bump does nothing if w is nil.
func (w *watched) bump() {
	if w != nil {
		w.version++
	}
}

// Watch begins to watch keys, in O(1) a key. Read them with ordinary calls, then
// write with [Watch.Atomic]. In a transaction it gives [ErrInvalidArgument].
func (db *DB) Watch(keys ...string) (*Watch, error) {
	w := &Watch{db: db, keys: make(map[dbKey]watchedAt)}
	if err := w.Add(db, keys...); err != nil {
		return nil, err
	}
	return w, nil
}

// Add watches more keys, in O(1) a key, of any database of the same keyspace.
// It returns [ErrInvalidArgument] for any other db, or [ErrTxDone].
func (w *Watch) Add(db *DB, keys ...string) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.keys == nil:
		return ErrTxDone
	case db == nil || db.store != w.db.store:
		return invalid("the database is not of the watch's keyspace")
	case db.tx != nil:
		return invalid("a transaction cannot begin a watch")
	}
	return db.read(keysScope(keys...), func(c *call) error {
		for _, name := range keys {
			// A key that has expired already goes now, and so is not a change.
			p := c.locate(c.db, strings.Clone(name))
			if _, ok := w.keys[p.dbKey]; !ok {
				w.keys[p.dbKey] = p.shard.watch(p.dbKey)
			}
		}
		return nil
	})
}

func (sh *shard) watch(key dbKey) watchedAt {
	w := sh.watched[key]
	if w == nil {
		if sh.watched == nil {
			sh.watched = make(map[dbKey]*watched)
		}
		w = new(watched)
		sh.watched[key] = w
	}
	w.watchers++
	return watchedAt{w, w.version}
}

// Atomic is [DB.Atomic] on the watched keys and any others named, unless a
// watched key has changed, when it returns [ErrConflict] without running fn. tx
// is the database on which Watch was called. Either way the watch ends, and
// using it again gives [ErrTxDone].
func (w *Watch) Atomic(keys []string, fn func(tx *DB) error) error {
	return w.atomic(keysScope(keys...), fn)
}

// AtomicAll is [Watch.Atomic] for every key of every database.
func (w *Watch) AtomicAll(fn func(tx *DB) error) error { return w.atomic(everything, fn) }

func (w *Watch) atomic(sc scope, fn func(tx *DB) error) error {
	if fn == nil {
		return invalid("nil function")
	}
	keys := w.end()
	if keys == nil {
		return ErrTxDone
	}
	sc.keys = slices.Concat(sc.keys, namesOf(keys))
	slices.Sort(sc.keys)
	return w.db.atomic(sc, func(tx *DB) error {
		if tx.tx.call.unwatch(keys) {
			return ErrConflict
		}
		return fn(tx)
	})
}

// Close ends the watch, if it has not ended, in O(1) a key.
func (w *Watch) Close() {
	if keys := w.end(); len(keys) > 0 {
		// It can fail only if the keyspace is closed, when nothing is watched.
		_ = w.db.read(keysScope(namesOf(keys)...), func(c *call) error {
			c.unwatch(keys)
			return nil
		})
	}
}

func (w *Watch) end() map[dbKey]watchedAt {
	w.mu.Lock()
	defer w.mu.Unlock()
	keys := w.keys
	w.keys = nil
	return keys
}

func namesOf(keys map[dbKey]watchedAt) []string {
	names := make([]string, 0, len(keys))
	for key := range keys {
		names = append(names, key.name)
	}
	return names
}

// unwatch stops watching keys, and reports whether any has changed.
func (c *call) unwatch(keys map[dbKey]watchedAt) (changed bool) {
	for key, w := range keys {
		sh := c.locate(key.db, key.name).shard // which notices an expiry
		changed = changed || w.version != w.then
		if w.watchers--; w.watchers == 0 {
			delete(sh.watched, key)
		}
	}
	return changed
}
