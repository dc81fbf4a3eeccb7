package object

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/marrow/marrow/internal/disk/journal"
)

const defaultCompactAfter = 64 << 20

// WithAutoCompaction has the log compacted in the background once it is larger
// than both logBytes and the snapshot. The default is 64 MiB, and 0 leaves it to
// [Keyspace.Compact]. It is for [Open]: [NewKeyspace] refuses it.
func WithAutoCompaction(logBytes int64) Option {
	return func(c *config) error {
		if logBytes < 0 {
			return invalid("the size of log to compact at is negative: %d", logBytes)
		}
		c.compactAfter, c.diskOption = cmp.Or(logBytes, math.MaxInt64), "WithAutoCompaction"
		return nil
	}
}

// Compact replaces the directory's snapshot and log with a snapshot of the data
// as it is now, in O(data), while other calls go on. It first waits for any
// compaction or [Keyspace.SaveRDB] that is under way.
//
// It gives [ErrInMemory], ctx's error, [ErrPersistence] if the log has failed, or
// the file system's error if only the snapshot could not be written. None of them
// loses anything, and after the last the keyspace still takes writes.
func (ks *Keyspace) Compact(ctx context.Context) error {
	if ctx == nil || ks.tx != nil {
		return invalid("compaction needs a context, and cannot run in a transaction")
	}
	d, err := ks.store.disk()
	if err != nil {
		return err
	}
	select {
	case d.turn <- struct{}{}:
		return ks.store.compact(ctx, d)
	case <-d.closing.Done():
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

// StartCompaction begins [Keyspace.Compact] in the background, in O(1), and
// reports false if one is under way already. [Keyspace.DiskStatus] tells how it
// went, and Close gives it up. It gives [ErrInMemory] or [ErrPersistence].
func (ks *Keyspace) StartCompaction() (started bool, err error) {
	d, err := ks.store.disk()
	if err != nil {
		return false, err
	}
	if err := d.Err(); err != nil {
		return false, persistenceError(err)
	}
	select {
	case d.turn <- struct{}{}:
		go ks.store.compact(context.Background(), d) //nolint:errcheck // it goes to the status
		return true, nil
	default:
		return false, nil
	}
}

func (s *store) compactIfOvergrown() {
	// A compaction that has just ended may have dealt with it.
	if d, err := s.disk(); err == nil && d.Overgrown() {
		_, _ = (&Keyspace{&s.dbs[0]}).StartCompaction() // a failure shows in the status
	}
}

// compact is called with d's turn, and gives it back.
func (s *store) compact(ctx context.Context, d *disk) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(d.closing, cancel)()
	changes, err := s.replaceSnapshot(ctx, d)
	now := time.UnixMilli(s.clock.now())

	d.mu.Lock()
	defer d.mu.Unlock()
	defer func() { <-d.turn }()
	switch {
	case err == nil:
		d.status.Compactions++
		d.status.CompactedAt, d.status.ChangesAtSnapshot = now, changes
	case s.closed.Load():
		return ErrClosed
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		return ctx.Err()
	case d.Err() != nil:
		err = persistenceError(d.Err())
	default:
		err = fmt.Errorf("marrow: cannot write a snapshot: %w", err)
	}
	d.status.CompactionErr = err
	return err
}

// replaceSnapshot cuts the log at the snapshot's instant, and returns the count
// of changes then.
func (s *store) replaceSnapshot(ctx context.Context, d *disk) (changes int64, err error) {
	var cut *journal.Compaction
	err = s.save(ctx, forRecovery, func(c *call) error {
		if err := cmp.Or(ctx.Err(), d.Err()); err != nil {
			return err
		}
		cut, changes = d.Cut(), c.changes()
		return nil
	}, func(write func(io.Writer) error) error { return cut.Finish(write) })
	return changes, err
}

// changes returns Stats.Changes. The call must hold every shard.
func (c *call) changes() (n int64) {
	for _, sh := range c.held {
		n += sh.changes
	}
	return n
}
