package command

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/marrow/marrow/internal/wire/tracking"
	"github.com/marrow/marrow/object"
)

// Client-side caching. A client may keep what it has read until it is told that
// the key has changed. Three rules keep its cache from going stale:
//
//  1. A key is remembered before it is read, or under the same locks. So a change
//     either shows in the reply or finds the key in the table.
//  2. The keyspace reports a change before anyone can read it, and whatever its
//     cause: a command, a typed call, expiry or eviction.
//  3. An invalidation waits in the session's inbox until the reply is written.

// A tracker is an engine's tracking table, and its link to the keyspace, which
// exists only while some session has tracking on.
type tracker struct {
	tracking.Table
	maxKeys atomic.Int64

	mu       sync.Mutex
	sessions int
	unhook   func()
}

func (t *tracker) join(ks *object.Keyspace, client *tracking.Client) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sessions == 0 {
		if t.unhook, err = ks.OnChange(t.changed); err != nil {
			return err
		}
	}
	t.sessions++
	t.Join(client)
	return nil
}

func (t *tracker) leave(client *tracking.Client) {
	t.Leave(client)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sessions--; t.sessions == 0 {
		t.unhook()
	}
}

func (t *tracker) changed(change object.Change) {
	if change.AllKeys {
		t.AllChanged()
	} else {
		t.Changed(change.Key)
	}
}

// A cache is the state of a session that has tracking on.
type cache struct {
	tracking.Client
	cacheMode
	exception bool // CLIENT CACHING has reversed OPTIN or OPTOUT for the next command

	// These are shared with whoever changes a key.
	redirect       atomic.Pointer[Session] // nil if it takes its own invalidations
	brokenRedirect atomic.Bool
}

// cacheMode is the options of CLIENT TRACKING that take no argument.
type cacheMode struct{ broadcast, optIn, optOut, noLoop bool }

func (s *Session) startTracking() error {
	c := &cache{}
	c.Tell = func(invalidation tracking.Invalidation) {
		switch target := c.redirect.Load(); {
		case target == nil:
			s.tell(notice{kind: noticeInvalidation, Invalidation: invalidation})
		case !target.tell(notice{kind: noticeRedirected, Invalidation: invalidation}):
			c.brokenRedirect.Store(true)
			s.tell(notice{kind: noticeBrokenRedirect, target: target.id})
		}
	}
	err := s.engine.tracker.join(s.engine.keyspace, &c.Client)
	if err == nil {
		s.cache = c
	}
	return err
}

func (s *Session) stopTracking() {
	if s.cache != nil {
		s.engine.tracker.leave(&s.cache.Client)
		s.cache = nil
	}
}

// redirectID is the reply to CLIENT GETREDIR: -1 if tracking is off, and 0 if it
// is not redirected.
func (c *cache) redirectID() int64 {
	if c == nil {
		return -1
	}
	if target := c.redirect.Load(); target != nil {
		return target.id
	}
	return 0
}

// remembersReads reports whether the present command's keys go in the table.
func (c *cache) remembersReads() bool {
	return !c.broadcast && (!c.optIn || c.exception) && (!c.optOut || !c.exception)
}

// runTracked runs the handler, and does what the session's tracking asks for.
func (c *call) runTracked() {
	switch e, cache := c.entry, c.session.cache; {
	case cache == nil:
		e.run(c)
	case e.group == "scripting":
		e.run(c) // the commands that it calls come here one by one
	case e.is(readOnly) && cache.remembersReads():
		c.runRemembering(cache, e.keysIn(c.args))
	case e.is(write) && cache.noLoop && (c.inTransaction || !e.is(blocking)):
		c.runUnheard(cache, e.keysIn(c.args))
	default:
		e.run(c)
	}
}

func (c *call) runRemembering(cache *cache, keys []string) {
	t := &c.session.engine.tracker
	remember := func() {
		for _, key := range keys {
			t.Remember(&cache.Client, key, t.maxKeys.Load())
		}
	}
	if c.inTransaction {
		// The keys are locked, so it is safe to wait until any expiry is past.
		defer remember()
		c.entry.run(c)
		return
	}
	remember()
	c.entry.run(c)
	if c.waited { // which gave up the turn, and so broke the third rule
		for _, key := range keys {
			t.Confirm(&cache.Client, key)
		}
	}
}

// runUnheard runs a write whose own session is not to hear of it. Only while the
// keys are locked is a change to them sure to be this command's.
func (c *call) runUnheard(cache *cache, keys []string) {
	if len(keys) == 0 {
		c.entry.run(c) // a flush, which everyone hears of
		return
	}
	t, db := &c.session.engine.tracker, c.db
	run := func(tx *object.DB) error {
		for _, key := range keys {
			// A key that is due expires here, which is not the command's doing.
			if _, err := tx.MemoryUsage(key); err != nil && !errors.Is(err, object.ErrNotFound) {
				return err
			}
		}
		t.Writing(&cache.Client, keys)
		defer t.Writing(&cache.Client, nil)
		defer func() { c.db = db }()
		c.db = tx
		c.entry.run(c)
		return nil
	}
	if c.entry.is(anyKey) {
		c.check(db.AtomicAll(run))
	} else {
		c.check(db.Atomic(keys, run))
	}
}
