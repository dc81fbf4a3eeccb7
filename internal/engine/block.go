package object

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/marrow/marrow/adlist"
)

// A wait describes a blocking command.
//
// A waiter is served by the writer that gave it something, before that writer
// unlocks. So nobody can come between a push and the pop that was waiting for
// it, and an element leaves its list only for a waiter that will return it.
type wait struct {
	keys []string // what it waits for
	typ  Type
	// destination is the key, if any, that serve writes to besides its own.
	destination []string
	need        room

	// serve tries the command on one key. Being done, or failing, ends the wait.
	// After the first try it runs on another goroutine, and only when the key is
	// of the right type.
	serve func(c *call, key string) (done bool, err error)
	// first, if set, is the first try, in place of serve on each key in turn.
	first func(c *call) (done bool, err error)
	// onLoss has serve called when the key is deleted or changes type, too.
	onLoss bool
	// readOnly lets the command work after the log has failed.
	readOnly bool
}

type waiter struct {
	wait
	db    int
	ctx   context.Context
	nodes []*adlist.Node[*waiter] // its place in each key's queue, or nil

	mu   sync.Mutex // writers to several of its keys may come at once
	done bool

	// These are set before released is closed.
	err      error
	position logPosition
	logged   bool
	released chan struct{}
}

// A waitQueue holds those who wait for one key, longest first.
type waitQueue struct {
	waiters adlist.List[*waiter]
	movers  int // how many have a destination
	onLoss  int
}

// block runs a blocking command. It returns the context's error if that ends
// first, and ErrNotFound in a transaction, where waiting would never end.
// ctx.Done is called only once the command has to wait.
func (db *DB) block(ctx context.Context, what wait) error {
	switch {
	case ctx == nil:
		return invalid("nil context")
	case len(what.keys) == 0:
		return invalid("no key to wait for")
	case ctx.Err() != nil:
		return ctx.Err()
	}
	var w *waiter
	try := func(c *call) error {
		done, err := what.try(c)
		switch {
		case done || err != nil:
			return err
		case db.tx != nil:
			return ErrNotFound
		}
		w = c.enqueue(ctx, what)
		return nil
	}
	var err error
	if sc := keysScope(slices.Concat(what.keys, what.destination)...); what.readOnly {
		err = db.read(sc, try)
	} else {
		err = db.write(sc, what.need, try)
	}
	if w == nil {
		return err
	}
	if err == nil {
		select {
		case <-w.released:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return w.finish(db.store, err)
}

func (what *wait) try(c *call) (done bool, err error) {
	if what.first != nil {
		return what.first(c)
	}
	for _, key := range what.keys {
		if done, err = what.serve(c, key); done || err != nil {
			break
		}
		c.settle()
	}
	return done, err
}

func (c *call) enqueue(ctx context.Context, what wait) *waiter {
	what.keys = slices.Compact(slices.Sorted(slices.Values(what.keys)))
	w := &waiter{wait: what, db: c.db, ctx: ctx, released: make(chan struct{})}
	for _, key := range w.keys {
		sh := c.store.shardOf(c.store.hash(key))
		q := sh.waiting[key]
		if q == nil {
			if sh.waiting == nil {
				sh.waiting = make(map[string]*waitQueue)
			}
			q = new(waitQueue)
			sh.waiting[strings.Clone(key)] = q
		}
		w.nodes = append(w.nodes, q.waiters.PushBack(w))
		q.count(w, 1)
	}
	return w
}

func (q *waitQueue) count(w *waiter, n int) {
	q.movers += n * len(w.destination)
	if w.onLoss {
		q.onLoss += n
	}
}

// leave takes w out of the queue of its i-th key, whose shard is locked.
func (w *waiter) leave(s *store, i int) {
	if w.nodes[i] == nil {
		return
	}
	sh := s.shardOf(s.hash(w.keys[i]))
	q := sh.waiting[w.keys[i]]
	q.waiters.Remove(w.nodes[i])
	q.count(w, -1)
	w.nodes[i] = nil
	if q.waiters.Len() == 0 {
		delete(sh.waiting, w.keys[i])
	}
}

// finish leaves every queue. It returns giveUp, unless w was served first.
func (w *waiter) finish(s *store, giveUp error) error {
	c := s.lock(keysScope(w.keys...))
	for i := range w.keys {
		w.leave(s, i)
	}
	done := w.done // whoever sets it holds one of these locks
	c.unlock()
	if !done {
		return giveUp
	}
	<-w.released
	if w.err == nil && w.logged && !w.readOnly {
		return persistenceError(s.log.Wait(w.position))
	}
	return w.err
}

// hasMovers reports whether a write to keys could serve a waiter that writes to
// some other key. Such a call locks every shard, since it cannot take one more
// lock later without breaking their order.
func (c *call) hasMovers(keys []string) bool {
	if !slices.ContainsFunc(c.held, func(sh *shard) bool { return len(sh.waiting) > 0 }) {
		return false
	}
	return slices.ContainsFunc(keys, func(key string) bool {
		q := c.store.shardOf(c.store.hash(key)).waiting[key]
		return q != nil && q.movers > 0
	})
}

// wake notes that a key's waiters are to be served when the call ends.
func (c *call) wake(sh *shard, key dbKey) {
	if len(sh.waiting) > 0 && sh.waiting[key.name] != nil {
		if n := len(c.ready); n == 0 || c.ready[n-1] != key {
			c.ready = append(c.ready, key)
		}
	}
}

// serveWaiters serves each ready key. Serving one may make another ready.
func (c *call) serveWaiters() {
	c.granted = anyRoom // waiters made their room before they began to wait
	for len(c.ready) > 0 {
		key := c.ready[0]
		c.ready = c.ready[1:]
		if q := c.store.shardOf(c.store.hash(key.name)).waiting[key.name]; q != nil {
			c.serveQueue(q, key)
		}
	}
}

func (c *call) serveQueue(q *waitQueue, key dbKey) {
	c.db = key.db
	for node := range q.waiters.Nodes() {
		t := c.locate(key.db, key.name).record.typ()
		if t == TypeNone && q.onLoss == 0 {
			return
		}
		w := node.Value
		if w.db == key.db && (t == w.typ || w.onLoss) && c.serve(w, key.name) {
			i, _ := slices.BinarySearch(w.keys, key.name)
			w.leave(c.store, i)
		}
	}
}

// serve reports whether w has no more use for its place in the queue.
func (c *call) serve(w *waiter, key string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.done || w.ctx.Err() != nil {
		return true
	}
	done, err := w.serve(c, key)
	c.settle()
	if done || err != nil {
		w.done, w.err = true, err
		c.served = append(c.served, w)
	}
	return w.done
}

// dismissWaiters ends every wait with ErrClosed. The call holds every shard.
func (c *call) dismissWaiters() {
	for _, sh := range c.held {
		for _, q := range sh.waiting {
			for w := range q.waiters.All() {
				if !w.done {
					w.done, w.err = true, ErrClosed
					close(w.released)
				}
			}
		}
	}
}
