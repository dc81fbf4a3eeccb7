package object

import "github.com/marrow/marrow/internal/engine"

// Errors of transactions.
var (
	// ErrUnnamedKey means that a call in [DB.Atomic] used a key that was not
	// named, or needs the whole database, which only [DB.AtomicAll] gives.
	ErrUnnamedKey = engine.ErrUnnamedKey
	// ErrTxDone means that a transaction or a [Watch] was used after its end.
	ErrTxDone = engine.ErrTxDone
)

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
// The memory cap never stops it part way. Either a write that adds data gets
// [ErrOutOfMemory] before anything has changed, and so does every later one, or none
// does that is smaller than the cap. Eviction waits until fn has returned.
//
// It costs O(k log k) for k keys. Other keys share the locks, so keep fn short.
func (db *DB) Atomic(keys []string, fn func(tx *DB) error) error {
	return db.atomic(engine.Keys(keys...), fn)
}

// AtomicAll is [DB.Atomic] for every key of every database. It stops all other
// calls until fn returns.
func (db *DB) AtomicAll(fn func(tx *DB) error) error { return db.atomic(engine.Everything, fn) }

func (db *DB) atomic(sc engine.Scope, fn func(tx *DB) error) error {
	if fn == nil {
		return invalid("nil function")
	}
	return db.at.Atomic(sc, func(at engine.View) error { return fn(db.with(at)) })
}
