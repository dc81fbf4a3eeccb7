package engine

import (
	"slices"
	"strings"
	"sync"
)

// A Watch is an optimistic lock on some keys. The zero value watches none.
type Watch struct {
	mu    sync.Mutex
	keys  map[*watched]uint64 // the version of each when the watch began
	ended bool
}

// watched counts the changes to a key while anyone watches it.
type watched struct {
	db       int
	name     string
	hash     uint32
	version  uint64
	watchers int
}

// bump does nothing if w is nil.
func (w *watched) bump() {
	if w != nil {
		w.version++
	}
}

func (sh *shard) findWatched(p *Place) *watched {
	if w := sh.watched.Get(p.hash, func(w *watched) bool { return w.db == p.DB && w.name == p.Name }); w != nil {
		return *w
	}
	return nil
}

// Watch adds keys to a watch. The view must not be a transaction's.
func (v *View) Watch(w *Watch, keys []string) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.ended {
		return ErrTxDone
	}
	if w.keys == nil {
		w.keys = make(map[*watched]uint64, len(keys))
	}
	return v.Read(Keys(keys...), func(c *Call) error {
		for _, name := range keys {
			var p Place
			c.Locate(&p, c.db, name) // a key that has expired goes now, and so is not a change
			key := p.shard.findWatched(&p)
			if key == nil {
				key = &watched{db: p.DB, name: strings.Clone(name), hash: p.hash}
				p.shard.watched.Insert(p.hash, key)
			}
			if _, already := w.keys[key]; !already {
				w.keys[key] = key.version
				key.watchers++
			}
		}
		return nil
	})
}

// AtomicIf is [View.Atomic] on a scope and the watched keys, unless one of those
// has changed, when it returns [ErrConflict]. Either way the watch ends.
func (v *View) AtomicIf(w *Watch, sc Scope, fn func(View) error) error {
	keys, ok := w.end()
	if !ok {
		return ErrTxDone
	}
	sc.keys = slices.Concat(sc.keys, namesOf(keys))
	return v.Atomic(sc, func(inside View) error {
		if inside.tx.call.unwatch(keys) {
			return ErrConflict
		}
		return fn(inside)
	})
}

// Unwatch ends a watch, if it has not ended.
func (v *View) Unwatch(w *Watch) {
	if keys, _ := w.end(); len(keys) > 0 {
		// It can fail only if the engine is closed, when nothing is watched.
		_ = v.Read(Keys(namesOf(keys)...), func(c *Call) error {
			c.unwatch(keys)
			return nil
		})
	}
}

func (w *Watch) end() (keys map[*watched]uint64, ok bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	keys, ok = w.keys, !w.ended
	w.keys, w.ended = nil, true
	return keys, ok
}

func namesOf(keys map[*watched]uint64) []string {
	names := make([]string, 0, len(keys))
	for key := range keys {
		names = append(names, key.name)
	}
	return names
}

// unwatch stops watching keys, and reports whether any has changed.
func (c *Call) unwatch(keys map[*watched]uint64) (changed bool) {
	for key, then := range keys {
		var p Place
		c.Locate(&p, key.db, key.name) // which notices an expiry
		changed = changed || key.version != then
		if key.watchers--; key.watchers == 0 {
			p.shard.watched.Remove(key.hash, func(other *watched) bool { return other == key })
		}
	}
	return changed
}
