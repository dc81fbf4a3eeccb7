package object

import (
	"fmt"
	"sync/atomic"

	"github.com/marrow/marrow/dict"
)

// A Keyspace is a whole store: numbered databases, a memory cap and channels. It
// embeds database 0, so ks.Set works. It is safe from any goroutine.
type Keyspace struct{ *DB }

// A DB is one numbered database of a keyspace, or a transaction's view of one.
// It has the commands, and is safe from any goroutine.
type DB struct {
	store *store
	index int
	tx    *transaction // nil outside a transaction

	streamRules streamRules
}

// A store is all that the databases of a keyspace share.
type store struct {
	owner      owner
	shards     []shard
	everyShard []int // their indexes
	dbs        []DB
	empty      [TypeStream + 1]Value // what absent keys read as
	clock      clock
	closed     atomic.Bool

	// These change only with every shard locked.
	log          effectLog // nil unless it is kept on disk
	parity       uint64    // 0 or flagParity
	snapshotting *snapshot
	snapshotTurn chan struct{}

	upkeep  upkeep
	hub     hub
	memory  memory
	evictor evictor
}

// NewKeyspace returns an empty keyspace in memory. It takes under 64 KiB, starts
// no goroutine, and works inside testing/synctest. A bad option gives
// [ErrInvalidArgument].
func NewKeyspace(opts ...Option) (*Keyspace, error) {
	c, err := configure(opts)
	if err != nil {
		return nil, err
	}
	if c.diskOption != "" {
		return nil, invalid("%s is for Open: NewKeyspace keeps nothing on disk", c.diskOption)
	}
	return &Keyspace{&newStore(c).dbs[0]}, nil
}

func newStore(c *config) *store {
	s := &store{
		owner:        *newOwner(c.limits),
		shards:       make([]shard, c.shards),
		everyShard:   make([]int, c.shards),
		dbs:          make([]DB, c.databases),
		snapshotTurn: make(chan struct{}, 1),
	}
	if c.seed != nil {
		s.owner.hasher = dict.SeededHasher(*c.seed)
		s.owner.random.seeded = true
		s.owner.random.state.Store(*c.seed)
	}
	for i := range s.everyShard {
		s.everyShard[i] = i
	}
	for i := range s.dbs {
		s.dbs[i] = DB{store: s, index: i}
	}
	for t := TypeString; t <= TypeStream; t++ {
		s.empty[t] = newValue(t, &s.owner)
	}
	s.clock.injected, s.clock.expiryHeld = c.now, c.expiryHeld
	s.memory.cap.Store(&c.cap)
	s.upkeep.rehash = c.rehash
	s.startUpkeep()
	return s
}

// Close ends all background work, releases blocked calls and subscribers, and
// frees the data, in O(shards). Every call afterwards gives [ErrClosed], except
// that closing again does nothing. A keyspace that is kept on disk is synced
// and unlocked first, and gives [ErrPersistence] if that fails; one in memory
// is collected even if it is never closed.
func (ks *Keyspace) Close() error {
	s := ks.store
	c := s.lock(everything)
	if s.closed.Swap(true) {
		c.unlock()
		return nil
	}
	c.dismissWaiters()
	for _, sh := range c.held {
		sh.tables, sh.watched = nil, nil
	}
	c.unlock()
	s.upkeep.stop()
	s.hub.close()
	if s.log != nil {
		return persistenceError(s.log.Close())
	}
	return nil
}

// Select returns database n of the same keyspace, or of the same transaction, in
// O(1). It gives [ErrOutOfRange] if there is none.
func (db *DB) Select(n int) (*DB, error) {
	if err := db.store.checkDB(n); err != nil {
		return nil, err
	}
	if db.tx != nil {
		return &DB{store: db.store, index: n, tx: db.tx}, nil
	}
	return &db.store.dbs[n], nil
}

// Index returns the number of the database.
func (db *DB) Index() int { return db.index }

// Databases returns how many databases the keyspace has.
func (db *DB) Databases() int { return len(db.store.dbs) }

func (s *store) checkDB(n int) error {
	switch {
	case s.closed.Load():
		return ErrClosed
	case n < 0 || n >= len(s.dbs):
		return fmt.Errorf("%w: database %d of %d", ErrOutOfRange, n, len(s.dbs))
	}
	return nil
}
