package object

import (
	"context"
	"io"
	"strconv"

	"github.com/marrow/marrow/internal/disk/rdb"
)

// SaveRDB writes every database to w as an RDB file of version 10, which Redis
// 7.0 and later load. It is O(data).
//
// The file shows one instant, while other calls go on: they are stopped only for
// O(shards) at the start and the end. The first write to a collection that has
// yet to be saved copies it. No lock is held while w is written to, but a slow w
// keeps the old form of each key that changes meanwhile. Saves take turns.
//
// It returns w's error, the context's, or [ErrInvalidArgument] for a nil
// argument. What was written before an error is not a file that will load.
func (ks *Keyspace) SaveRDB(ctx context.Context, w io.Writer) error {
	switch {
	case ctx == nil || w == nil:
		return invalid("nil context or writer")
	case ks.tx != nil:
		return invalid("a transaction cannot save")
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return ks.store.save(ctx, forExport, func(*call) error { return nil }, func(write func(io.Writer) error) error {
		return write(w)
	})
}

// A filePurpose says who an RDB file is for.
type filePurpose uint8

const (
	// forExport is a file that goes to or comes from anywhere. Keys that have
	// expired are left out.
	forExport filePurpose = iota
	// forRecovery is the snapshot that a log continues. The log says when each
	// key expired, so all are kept, whatever the clock says. It has checkpoints,
	// which are verified, and loading it ignores the memory cap.
	forRecovery
)

// save marks an instant, at which it calls mark with every shard locked. It then
// calls deliver, which may call write once to get the file of that instant.
func (s *store) save(ctx context.Context, purpose filePurpose, mark func(c *call) error, deliver func(write func(io.Writer) error) error) error {
	file := savedFile{purpose: purpose}
	return s.snapshot(ctx, func(c *call) error {
		file.survey(c)
		return mark(c)
	}, func(walk snapshotWalk) error {
		return deliver(func(w io.Writer) error { return file.write(w, walk) })
	})
}

// A savedFile is what a file says about its instant, besides the keys.
type savedFile struct {
	purpose filePurpose
	time    int64
	expired int64       // the deadlines up to this have passed
	sizes   []savedSize // by database
}

type savedSize struct{ keys, volatile int }

func (f *savedFile) survey(c *call) {
	f.time, f.expired = c.now(), c.expiryTime()
	for _, sh := range c.held {
		if more := len(sh.tables) - len(f.sizes); more > 0 {
			f.sizes = append(f.sizes, make([]savedSize, more)...)
		}
		for db, t := range sh.tables {
			if t != nil {
				f.sizes[db].keys += t.len()
				f.sizes[db].volatile += t.deadlines.len
			}
		}
	}
}

func (f *savedFile) write(dst io.Writer, walk snapshotWalk) error {
	w := rdb.NewWriter(dst)
	w.Checkpoints = f.purpose == forRecovery
	w.Aux("ctime", strconv.FormatInt(f.time/1000, 10))
	for db, size := range f.sizes {
		if size.keys > 0 {
			w.Reserve(db, size.keys, size.volatile)
		}
	}
	if err := walk(func(db int, r *record) error {
		deadline, volatile := r.deadline(), r.has(flagVolatile)
		switch {
		case volatile && deadline <= f.expired && f.purpose == forExport:
		case r.isBoxed():
			w.Key(db, r.key(), formOf(r.box()), deadline, volatile)
			writeValue(w, r.box())
		default:
			w.Key(db, r.key(), rdb.FormString, deadline, volatile)
			w.Bytes(r.bytes())
		}
		return w.Err()
	}); err != nil {
		return err
	}
	return w.Close()
}
