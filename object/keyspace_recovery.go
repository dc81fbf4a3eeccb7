package object

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/disk/rdb"
)

// A Recovery says what was found in a directory.
type Recovery struct {
	_ struct{}

	SnapshotBytes int64
	LogBytes      int64
	Records       int64 // in the log: one for each call or transaction that wrote
	Keys          int   // in every database, those past their deadline included

	// A crash may leave an unfinished record at the end of the log. It was never
	// reported safe, and Open drops it. TornBytes is 0 if there was none.
	TornFile   string
	TornOffset int64
	TornBytes  int64

	// Evicted is how many keys Open evicted, to fit the data under the memory cap.
	Evicted int64
}

// A restorer is the journal.Store that reads a directory into a keyspace.
type restorer struct {
	ctx               context.Context
	call              *call // replaying
	changesAtSnapshot int64
}

func (r *restorer) Load(snapshot io.Reader) (offset int64, err error) {
	err = r.call.loadSnapshot(r.ctx, snapshot)
	r.changesAtSnapshot = r.call.changes()
	if r.ctx.Err() != nil {
		return 0, journal.Refusal{Cause: r.ctx.Err()}
	}
	if at, ok := errors.AsType[*rdb.Error](err); ok {
		return at.Offset, rdb.Cause(err)
	}
	return 0, err
}

func (r *restorer) Apply(record []byte) error {
	if err := r.ctx.Err(); err != nil {
		return journal.Refusal{Cause: err}
	}
	return r.call.apply(record)
}

func (r *restorer) recovery(report journal.Report) Recovery {
	found := Recovery{
		SnapshotBytes: report.SnapshotBytes, LogBytes: report.LogBytes, Records: report.Records,
		TornFile: report.TornPath, TornOffset: report.TornOffset, TornBytes: report.TornBytes,
	}
	for _, sh := range r.call.held {
		for _, t := range sh.tables {
			found.Keys += t.len()
		}
	}
	return found
}

// rehearse calls fn with a restorer whose keyspace is then thrown away.
func rehearse(ctx context.Context, dir string, fn func(*restorer) error) error {
	switch {
	case ctx == nil:
		return invalid("nil context")
	case dir == "":
		return errNoDirName
	}
	ks, err := NewKeyspace()
	if err != nil {
		return err
	}
	err = ks.store.replay(func(c *call) error {
		err := fn(&restorer{ctx: ctx, call: c})
		// Upkeep must not meet what half of a bad record left.
		for _, sh := range c.held {
			sh.tables = nil
		}
		return err
	})
	return errors.Join(dirError(err), ks.Close())
}

// CheckDir verifies a directory that is not open, and changes no data. It loads
// the snapshot and replays the log, so it takes the time and memory that [Open]
// does. It gives [ErrDamaged], [ErrLocked], [ErrFormatVersion], ctx's error or
// the file system's, which is [io/fs.ErrNotExist] if dir holds no keyspace.
func CheckDir(ctx context.Context, dir string) (found Recovery, err error) {
	err = rehearse(ctx, dir, func(r *restorer) error {
		report, err := journal.Check(journal.OSDir(dir), r)
		if err == nil {
			found = r.recovery(report)
		}
		return err
	})
	return found, err
}

// A Repair says what [RepairDir] did.
type Repair struct {
	_ struct{}

	// Damage is the [ErrDamaged] that was found. If it is nil, nothing was done.
	Damage error
	// Backup is a new directory, inside the other, with the files as they were.
	Backup string

	LostSnapshotBytes int64
	LostLogBytes      int64
}

// RepairDir saves a copy of a damaged directory, and then cuts it back to what is
// sound, so that it opens. Damage to the log costs every record from there on.
// Damage to the snapshot costs the keys near it, and the whole log, whose records
// may build on them. Its cost and errors are [CheckDir]'s, but for [ErrDamaged].
func RepairDir(ctx context.Context, dir string) (done Repair, err error) {
	err = rehearse(ctx, dir, func(r *restorer) error {
		m, err := journal.Repair(journal.OSDir(dir), repairer{r, journal.OSDir(dir)})
		done = Repair{Backup: m.Backup, LostSnapshotBytes: m.LostSnapshotBytes, LostLogBytes: m.LostLogBytes}
		if m.Damage != nil {
			done.Damage = dirError(m.Damage)
		}
		return err
	})
	return done, err
}

type repairer struct {
	*restorer
	dir journal.OSDir
}

func (r repairer) Backup() (journal.Dir, error) {
	path, err := os.MkdirTemp(string(r.dir), time.Now().UTC().Format("damaged-20060102-150405-*"))
	if err != nil {
		return nil, err
	}
	return journal.OSDir(path), r.dir.Sync()
}

func (repairer) Salvage(dst io.Writer, snapshot []byte) (lost int64, err error) {
	return rdb.Salvage(dst, snapshot)
}
