package engine

import (
	"fmt"
	"slices"
	"sync"
)

// A transaction is a call that stays open for several commands.
type transaction struct {
	scope Scope // its keys are sorted
	full  bool  // it has been refused memory: see Reserve

	mu   sync.Mutex // fn may hand its view to other goroutines
	call *Call      // nil once it has ended
}

// Atomic runs fn with a scope locked in every database. Calls on the view that fn
// is given are part of one call. In a transaction it just runs fn.
func (v *View) Atomic(sc Scope, fn func(View) error) error {
	if v.tx != nil {
		if err := v.Read(sc, func(*Call) error { return nil }); err != nil {
			return err
		}
		return fn(*v)
	}
	if !sc.all() {
		sc.keys = slices.Clone(sc.keys)
		slices.Sort(sc.keys)
	}
	inside := *v
	inside.tx = &transaction{scope: sc}
	return v.run(sc, transacting, func(c *Call) error {
		inside.tx.call, c.tx = c, inside.tx
		defer inside.tx.end()
		return fn(inside)
	})
}

func (tx *transaction) end() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.call = nil
}

// run runs one command under the transaction's locks.
func (tx *transaction) run(v *View, sc Scope, how access, fn func(*Call) error) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	c := tx.call
	if c == nil {
		return ErrTxDone
	}
	if err := tx.covers(sc); err != nil {
		return err
	}
	if err := c.begin(v, how); err != nil {
		return err
	}
	for i := 0; c.capped && i < len(sc.keys); i++ {
		c.ownKey(idOf(c.db, c.hash(sc.keys[i])))
	}
	defer c.host.Settle()
	return fn(c)
}

func (tx *transaction) covers(sc Scope) error {
	if tx.scope.all() {
		return nil
	}
	if sc.shard != ofKeys {
		return fmt.Errorf("%w: a call on the whole database needs AtomicAll", ErrUnnamedKey)
	}
	for _, key := range sc.keys {
		if _, named := slices.BinarySearch(tx.scope.keys, key); !named {
			return fmt.Errorf("%w: %.64q", ErrUnnamedKey, key)
		}
	}
	return nil
}
