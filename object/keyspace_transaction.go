package object

import (
	"errors"
	"fmt"
	"slices"
	"sync"
)

// Errors of transactions.
var (
	// ErrUnnamedKey means that a call in [DB.Atomic] used a key that was not
	// named, or needs the whole database, which only [DB.AtomicAll] gives.
	ErrUnnamedKey = errors.New("marrow: key is outside the transaction")
	// ErrTxDone means that a transaction or a [Watch] was used after its end.
	ErrTxDone = errors.New("marrow: transaction has ended")
)

// A transaction is a call that stays open for several commands.
type transaction struct {
	scope scope // its keys are sorted

	mu   sync.Mutex // fn may hand tx to other goroutines
	call *call      // nil once it has ended

	// The cap is checked against what was free on entry, once, so that it cannot
	// stop a transaction part way.
	free    int64
	checked bool
	full    bool
}

// Atomic does not roll back: what fn wrote before an error or a panic is kept,
// and logged. And fn must use tx: a call on the keyspace itself may deadlock.
//
// Otherwise it is MULTI and EXEC. It runs fn with the named keys locked, in
// every database, and returns what fn does. Nobody sees tx's writes until fn
// returns, and a crash keeps all or none of them. Time stands still for tx, and
// its blocking calls return [ErrNotFound] rather than wait. A panic releases the
// locks. A call on tx gives [ErrUnnamedKey] for any other key, and [ErrTxDone]
// after fn has returned.
//
// The memory cap is checked once, as it stood on entry: either every write that
// adds data gets [ErrOutOfMemory], or none does that is smaller than the cap.
//
// It costs O(k log k) for k keys. Other keys share the locks, so keep fn short.
func (db *DB) Atomic(keys []string, fn func(tx *DB) error) error {
	return db.atomic(keysScope(slices.Sorted(slices.Values(keys))...), fn)
}

// AtomicAll is [DB.Atomic] for every key of every database. It stops all other
// calls until fn returns.
func (db *DB) AtomicAll(fn func(tx *DB) error) error { return db.atomic(everything, fn) }

func (db *DB) atomic(sc scope, fn func(tx *DB) error) error {
	if fn == nil {
		return invalid("nil function")
	}
	if db.tx != nil {
		if err := db.read(sc, func(*call) error { return nil }); err != nil {
			return err
		}
		return fn(db)
	}
	tx := &transaction{scope: sc, free: db.store.freeForTransaction()}
	return db.run(sc, mayWrite, func(c *call) error {
		tx.call = c
		defer tx.end()
		return fn(&DB{store: db.store, index: db.index, tx: tx})
	})
}

func (tx *transaction) end() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.call = nil
}

// run runs one command under the transaction's locks.
func (tx *transaction) run(db int, sc scope, need room, fn func(c *call) error) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	c := tx.call
	if c == nil {
		return ErrTxDone
	}
	if err := tx.covers(sc); err != nil {
		return err
	}
	if need > noRoom {
		if !tx.checked {
			tx.checked, tx.full = true, int64(need) > tx.free
		}
		if tx.full {
			return ErrOutOfMemory
		}
	}
	if err := c.begin(db, need); err != nil {
		return err
	}
	defer c.settle()
	return fn(c)
}

func (tx *transaction) covers(sc scope) error {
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
