package journal

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"
	"weak"
)

// A Policy says when the log is synced.
type Policy uint8

// The policies.
const (
	SyncEverySecond Policy = iota
	SyncAlways             // before Wait returns
	SyncNever              // only at a compaction, and when asked
)

const (
	// writeDelay is how long records gather before a timer writes them.
	writeDelay = 5 * time.Millisecond
	syncDelay  = time.Second
	// maxBacklog is how far the disk may fall behind before Wait waits for it.
	maxBacklog = 32 << 20
)

// ErrClosed is what a journal fails with once it is closed.
var ErrClosed = errors.New("the log is closed")

// Options configure a journal.
type Options struct {
	Sync Policy

	// Accept, if set, is called by Open when all has been read and nothing has
	// been changed. Its error is Open's.
	Accept func() error

	// CompactAfter is the least size of an overgrown log: see [Journal.Overgrown].
	CompactAfter int64
}

// A Position is the number of bytes appended since the journal was opened.
type Position int64

// A Journal is an open directory. It is safe for concurrent use.
type Journal struct {
	dir  Dir
	lock io.Closer
	opts Options

	grown func() // see SetOwner

	// These two change under mu, and are read without it on every write.
	failure atomic.Pointer[error]
	written atomic.Int64

	mu       sync.Mutex // never held during I/O
	changed  sync.Cond  // a write, a sync or a switch has ended
	queue    queue
	appended Position
	synced   Position

	file       File
	generation uint64
	origin     Position // where the start of file would be; negative for one that was reopened

	writing, syncing bool // some goroutine is doing so to file
	switching        bool // between a cut and the start of the next log: no write or sync may begin
	writeTimer       alarm
	syncTimer        alarm

	snapshotSize int64
	oldest       Position // where the start of the oldest log still needed would be
	compactAt    Position
}

// An alarm calls a function once, some time after it is first set.
type alarm struct {
	timer *time.Timer
	isSet bool
}

func (a *alarm) set(delay time.Duration, ring func()) {
	a.timer, a.isSet = time.AfterFunc(delay, ring), true
}

func (a *alarm) stop() {
	if a.isSet {
		a.timer.Stop()
	}
}

// Err returns the failure that has stopped the journal, or nil. It takes no lock.
func (j *Journal) Err() error {
	if err := j.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Append copies a record to the end of the queue, and returns the position to
// wait for. It does no I/O. A journal that has failed drops the record.
func (j *Journal) Append(record []byte) Position {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.appended += Position(frameHeaderSize + len(record))
	if j.Err() == nil {
		j.queue.add(record)
		if !j.writeTimer.isSet {
			j.writeTimer.set(writeDelay, j.writeInBackground)
		}
	}
	return j.appended
}

// Wait returns when the records up to p are as safe as the policy promises. Under
// SyncAlways that means synced. Otherwise it returns at once, unless the disk
// has fallen far behind.
func (j *Journal) Wait(p Position) error {
	durable := j.opts.Sync == SyncAlways
	// Once the journal has stopped, p is safe only if it got to the file first.
	if !durable && j.Err() == nil {
		if p -= maxBacklog; int64(p) <= j.written.Load() {
			return nil
		}
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.advance(p, durable)
}

// Sync makes every record appended so far durable, whatever the policy.
func (j *Journal) Sync() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.advance(j.appended, true)
}

// Close syncs the log and releases the directory. It must be called once, and
// not during a compaction. It returns the journal's failure, if there was one.
func (j *Journal) Close() error {
	j.mu.Lock()
	_ = j.advance(j.appended, true)
	err := j.Err()
	j.fail(ErrClosed)
	j.writeTimer.stop()
	j.syncTimer.stop()
	j.awaitIdle()
	j.mu.Unlock()
	return errors.Join(err, j.file.Close(), j.lock.Close(), j.dir.Close())
}

// Sizes returns the bytes in the snapshot, and in the logs that follow it.
func (j *Journal) Sizes() (snapshot, logs int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.snapshotSize, int64(j.appended - j.oldest)
}

// Overgrown reports whether the logs are larger than both CompactAfter bytes and
// the snapshot. Waiting for that keeps the work of compaction in proportion to
// the work of logging.
func (j *Journal) Overgrown() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.appended > j.compactAt
}

// SetOwner has grown called with owner, on a timer's goroutine, after each write
// that leaves j overgrown. It must come before the first Append. The timers hold
// owner weakly, so that they can finish their work after it has been dropped.
func SetOwner[T any](j *Journal, owner *T, grown func(*T)) {
	held := weak.Make(owner)
	j.grown = func() {
		if owner := held.Value(); owner != nil {
			grown(owner)
		}
	}
}
