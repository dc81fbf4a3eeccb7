package object

import (
	"context"
	"sync"
)

// A snapshot shows the keyspace at one instant while writers go on.
//
// Every record has a parity bit, and between snapshots all equal the store's. A
// snapshot begins by flipping the store's, which in O(1) marks every record as
// not yet taken. It then scans the tables, taking each such record and flipping
// its bit. A writer that is about to change one takes it first, on the
// snapshot's behalf. New records have the new parity, and are passed over.
//
// To take a record is to copy it. A boxed value is shared, not copied, so that
// is left to a writer that comes before the snapshot has let go of it.
type snapshot struct {
	tables [][]*table // by shard, as they were; a flush or a swap leaves them be

	mu    sync.Mutex
	taken []takenRecord // not yet visited
}

type takenRecord struct {
	db     int
	record *record
}

// snapshotSlice is about how many records a snapshot takes in one hold of a lock.
const snapshotSlice = 128

// A snapshotWalk calls visit, with no shard locked, for each key as it was when
// the snapshot was marked. Keys that had expired but were still there are visited
// too, and the databases come in no order. visit must not keep the record.
type snapshotWalk func(visit func(db int, r *record) error) error

// snapshot calls mark at one instant, with every shard locked, and then use,
// which may walk the snapshot once. One snapshot runs at a time.
func (s *store) snapshot(ctx context.Context, mark func(c *call) error, use func(snapshotWalk) error) error {
	select {
	case s.snapshotTurn <- struct{}{}:
		defer func() { <-s.snapshotTurn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	snap := new(snapshot)
	if err := s.dbs[0].read(everything, func(c *call) error { return snap.begin(c, mark) }); err != nil {
		return err
	}
	// The scan must reach its end, whatever happens, to leave the bits alike.
	scanned := false
	defer func() {
		if !scanned {
			_ = snap.scan(s, func(int, *record) error { return nil })
		}
		c := s.lock(everything)
		s.snapshotting = nil
		c.unlock()
	}()
	return use(func(visit func(db int, r *record) error) error {
		err := snap.scan(s, func(db int, r *record) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return visit(db, r)
		})
		scanned = err == nil
		return err
	})
}

func (snap *snapshot) begin(c *call, mark func(c *call) error) error {
	if err := mark(c); err != nil {
		return err
	}
	for _, sh := range c.held {
		var tables []*table
		for db, t := range sh.tables {
			if t != nil {
				t.snapshotDB = db
				tables = append(tables, t)
			}
		}
		snap.tables = append(snap.tables, tables)
	}
	c.store.parity ^= flagParity
	c.store.snapshotting = snap
	return nil
}

func (snap *snapshot) scan(s *store, visit func(db int, r *record) error) error {
	var batch []takenRecord
	for i, tables := range snap.tables {
		for _, t := range tables {
			for cursor, first := uint64(0), true; first || cursor != 0; first = false {
				c := s.lockOne(&s.shards[i])
				cursor = scanTable(&t.records, cursor, snapshotSlice, func(r *record) { c.preserve(t, r) })
				c.unlock()

				snap.mu.Lock()
				batch, snap.taken = snap.taken, batch[:0]
				snap.mu.Unlock()
				if err := visitTaken(batch, visit); err != nil {
					return err
				}
				if s.closed.Load() {
					return ErrClosed
				}
			}
		}
	}
	return nil
}

// visitTaken releases every record, even after an error.
func visitTaken(batch []takenRecord, visit func(db int, r *record) error) (err error) {
	for _, taken := range batch {
		if err == nil {
			err = visit(taken.db, taken.record)
		}
		taken.record.release()
	}
	clear(batch)
	return err
}

// preserve takes r for the running snapshot, if it has yet to be taken.
func (c *call) preserve(t *table, r *record) {
	if snap := c.store.snapshotting; snap != nil && r.head.Load()&flagParity != c.store.parity {
		snap.take(t, r, c.owner())
	}
}

func (snap *snapshot) take(t *table, r *record, o *owner) {
	r.flip(flagParity)
	taken := takenRecord{t.snapshotDB, r.copyAs(r.key(), r.deadline(), o)}
	snap.mu.Lock()
	snap.taken = append(snap.taken, taken)
	snap.mu.Unlock()
}
