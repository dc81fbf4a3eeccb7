package journal

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// ErrDamaged matches every *Damage.
var ErrDamaged = errors.New("damaged data")

// A Damage says where a directory stops making sense.
type Damage struct {
	Path   string
	Offset int64
	Cause  error
}

func (d *Damage) Error() string {
	return fmt.Sprintf("%s is damaged at offset %d: %v", d.Path, d.Offset, d.Cause)
}

// Is matches ErrDamaged.
func (d *Damage) Is(target error) bool { return target == ErrDamaged }

// A Store is what a directory is read into.
type Store interface {
	// Load reads the snapshot. If that fails, it says at which offset.
	Load(snapshot io.Reader) (offset int64, err error)
	// Apply replays a record, which it must not keep.
	Apply(record []byte) error
}

// A Refusal is a Store's error that is no fault of the files, such as a
// caller who has stopped waiting.
type Refusal struct{ Cause error }

func (r Refusal) Error() string { return r.Cause.Error() }
func (r Refusal) Unwrap() error { return r.Cause }

// A Report says what reading a directory found.
type Report struct {
	SnapshotBytes int64
	LogBytes      int64 // sound ones
	Records       int64

	// The torn tail of the last log, if TornBytes is not 0.
	TornPath   string
	TornOffset int64
	TornBytes  int64
}

// A recovery is one reading of a directory. It changes nothing.
type recovery struct {
	Report
	dir   Dir
	files listing
	store Store

	headers map[uint64]header // those that are sound, by generation
	loaded  bool              // the snapshot is sound, or none is needed

	log           header // of the last log that was entered; its generation is 0 if none was
	end           int64  // how much of that log is sound
	vouched       int64  // how much of it a mark says was synced
	lastRecordEnd int64
	sawVersion1   bool
}

// run loads the newest snapshot and replays the logs that follow it.
func (r *recovery) run() error {
	if err := r.readHeaders(); err != nil {
		return err
	}
	if err := r.loadSnapshot(); err != nil {
		return err
	}
	r.loaded = true
	return r.replayLogs()
}

// readHeaders comes first, since under a later format what follows could only
// report damage that is not there.
func (r *recovery) readHeaders() error {
	r.headers = map[uint64]header{}
	for _, generation := range r.files.logs {
		err := r.read(logName(generation), func(f io.Reader, _ int64) (int64, error) {
			h, err := readHeader(f)
			if err == nil && h.generation == generation {
				r.headers[generation] = h
			}
			return 0, err
		})
		if err != nil && !errors.Is(err, ErrDamaged) {
			return err
		}
	}
	return nil
}

func (r *recovery) loadSnapshot() error {
	if len(r.files.snapshots) == 0 {
		if len(r.files.logs) > 0 && r.files.logs[0] > 1 {
			return r.missing(snapshotName(r.files.logs[0]))
		}
		return nil
	}
	return r.read(snapshotName(slices.Max(r.files.snapshots)), func(f io.Reader, size int64) (int64, error) {
		r.SnapshotBytes = size
		return r.store.Load(f)
	})
}

func (r *recovery) replayLogs() error {
	first, last := r.files.span()
	for generation := first; generation <= last; generation++ {
		if _, found := slices.BinarySearch(r.files.logs, generation); !found {
			return r.missing(logName(generation))
		}
		err := r.read(logName(generation), func(f io.Reader, size int64) (int64, error) {
			if err := r.enter(f, generation); err != nil {
				return 0, err
			}
			err := r.replay(newScanner(f, r.log, r.end, max(r.end, r.counted(generation, size))), generation == last)
			r.LogBytes += r.end
			return r.end, err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// counted returns how much of a log of the given size counts. The next log has a
// copy of any records in the rest.
func (r *recovery) counted(generation uint64, size int64) int64 {
	if next := r.headers[generation+1]; next.hasMarks() {
		return min(size, next.previous)
	}
	return size
}

// enter checks that a log carries on from where the one before it ended.
func (r *recovery) enter(f io.Reader, generation uint64) error {
	h, err := readHeader(f)
	switch {
	case err != nil:
		return err
	case h.generation != generation:
		return fmt.Errorf("the header belongs to generation %d", h.generation)
	case r.log.generation != 0 && h.previous != r.end:
		cause := fmt.Errorf("the log ends here, but had %d bytes", h.previous)
		return &Damage{r.dir.Path(logName(r.log.generation)), r.end, cause}
	}
	r.log, r.end, r.vouched, r.lastRecordEnd = h, h.size(), h.size(), 0
	r.sawVersion1 = r.sawVersion1 || h.version == 1
	return nil
}

// replay applies a log's records. Only the last log may be torn: the others were
// synced before their successors appeared.
func (r *recovery) replay(s *scanner, isLast bool) error {
	for {
		record, err := s.next()
		r.end, r.vouched = s.start, max(r.vouched, s.vouched)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && isLast && s.isTorn(err):
			r.TornPath, r.TornOffset, r.TornBytes = r.dir.Path(logName(r.log.generation)), r.end, s.size-r.end
			return nil
		case err != nil:
			return err
		}
		if err := r.store.Apply(record); err != nil {
			return err
		}
		r.Records++
		r.lastRecordEnd = s.offset
	}
}

func (r *recovery) missing(name string) error {
	return &Damage{r.dir.Path(name), 0, errors.New("the file is missing")}
}

// read has parse read a file, and decides whether an error means damage. Repair
// discards what is damaged, so a file that merely cannot be read must not count.
func (r *recovery) read(name string, parse func(f io.Reader, size int64) (offset int64, err error)) error {
	f, size, err := r.dir.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	watched := &watchedReader{r: f}
	offset, err := parse(watched, size)
	switch {
	case watched.err != nil:
		return watched.err
	case err == nil, errors.Is(err, ErrDamaged):
		return err
	case errors.Is(err, ErrVersion), errors.As(err, new(Refusal)):
		return fmt.Errorf("%s: %w", r.dir.Path(name), err)
	}
	return &Damage{r.dir.Path(name), offset, err}
}

// A watchedReader remembers an I/O error, whatever its user makes of it.
type watchedReader struct {
	r   io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}
