package object

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/rdb"
)

// Errors of reading RDB files and DUMP's payloads. They come wrapped in one that
// gives the reason and, for a file, the offset and the key.
var (
	// ErrCorruptRDB means that the bytes are cut short, fail their checksum, or
	// describe something impossible, such as a set with a member twice.
	ErrCorruptRDB = rdb.ErrCorrupt
	// ErrUnsupportedRDB means that they use a later version than Redis 8.8's or
	// Valkey 9.1's, hold something that Marrow cannot, such as a module's value, or
	// are an append-only file.
	ErrUnsupportedRDB = rdb.ErrUnsupported
)

// A LoadMode says what becomes of the keys that are there before a load.
type LoadMode uint8

// The modes.
const (
	LoadMerge   LoadMode = iota // they stay, unless the file has the same key
	LoadReplace                 // every database is emptied
)

// LoadOptions configure [Keyspace.LoadRDB]. The zero value merges.
type LoadOptions struct {
	_ struct{}

	Mode LoadMode
	// SkipUnsupported leaves out the keys that Marrow cannot hold, and counts them,
	// where the first would fail the load. They are a module's values, arrays, and
	// streams that have idempotent producers or entries released by XNACK.
	SkipUnsupported bool
}

// A LoadReport says what a file held.
type LoadReport struct {
	_ struct{}

	Version      int    // of the format, from 1 to 14, or Valkey's 80
	RedisVersion string // of the server that wrote it, if the file says
	Valkey       bool   // that server was Valkey
	Bytes        int64  // the size of the file, once it is gunzipped
	// AOFBase means that the file is the base of an append-only file, and lacks
	// whatever the server logged after writing it.
	AOFBase bool

	Keys      int // loaded
	Expired   int // keys left out because their deadline had passed
	Skipped   int // keys left out under [LoadOptions.SkipUnsupported]
	Libraries int // of Lua functions, left out
	Recounted int // streams whose stored length was wrong, and has been corrected
}

// LoadRDB reads an RDB file into the keyspace, all or nothing, in O(data). The
// file may be of any Redis up to 8.8 or Valkey up to 9.1, and may be gzipped. Each
// value gets the encoding that the keyspace's limits pick. An append-only file is
// refused, since the keys at its start are out of date: "marrow serve --load"
// replays one.
//
// The file is read as a stream, perhaps past its end, with no lock held. Its keys
// are kept aside until the checksum has been verified, so the old data and the
// new are in memory together. They then appear at one instant, which ends watches
// and wakes waiters as a write does, and is one record of the log. That stops
// other calls for O(keys loaded), or for O(shards) if the keyspace is in memory
// and empty or being replaced. If a merge makes the tables grow past the memory
// cap, the policy then evicts down to it, from old keys and new alike.
//
// It returns [ErrCorruptRDB], [ErrUnsupportedRDB], [ErrOutOfRange] for a database
// that the keyspace lacks, [ErrOutOfMemory] if the keys do not fit under the cap
// even after a merge has evicted others, r's error, the context's, or
// [ErrInvalidArgument].
func (ks *Keyspace) LoadRDB(ctx context.Context, r io.Reader, opts LoadOptions) (LoadReport, error) {
	switch {
	case ctx == nil || r == nil:
		return LoadReport{}, invalid("nil context or reader")
	case opts.Mode > LoadReplace:
		return LoadReport{}, invalid("unknown LoadMode %d", opts.Mode)
	}
	var l *loader
	// A write, so that a log which has failed refuses the load before it begins.
	err := ks.write(shardScope(0), noRoom, func(c *call) error {
		l = c.newLoader(ctx, forExport)
		l.skip = opts.SkipUnsupported
		return nil
	})
	if err == nil {
		err = l.stage(r)
	}
	if err == nil {
		err = ks.write(everything, noRoom, func(c *call) error { return l.apply(c, opts.Mode) })
	}
	if _, inFile := errors.AsType[*rdb.Error](err); inFile {
		err = fmt.Errorf("marrow: cannot load the file: %w", err)
	}
	if err != nil {
		return LoadReport{}, err
	}
	// A merge may make a table double, which no estimate beforehand includes.
	if ks.tx == nil {
		_ = ks.store.evictFor(noRoom, math.MaxInt) // staying over the cap is no error
	}
	return l.report, nil
}

// loadSnapshot loads a file that was saved forRecovery. It belongs in the same
// replay as the log that follows, so that no key expires between the two. A fault
// in the file is an *rdb.Error.
func (c *call) loadSnapshot(ctx context.Context, r io.Reader) error {
	l := c.newLoader(ctx, forRecovery)
	if err := l.stage(r); err != nil {
		return err
	}
	return l.apply(c, LoadReplace)
}

// A loader builds a file's keys into tables of its own, one for each database and
// shard. It first only sorts the records into piles. Each table is then made at
// its final size and filled in one go, while it fits the cache.
type loader struct {
	store   *store
	ctx     context.Context
	purpose filePurpose
	skip    bool // the keys that cannot be held
	report  LoadReport

	// As they were when the load began.
	parity uint64
	now    int64
	stamp  stamp

	piles      [][]pile // by database, then shard
	bytes      int64    // that the keys take
	arriving   int64    // at least what the value being read will take
	limit      int64    // for the sum of those two
	untilCheck int      // bytes to go before the context is asked again
}

type pile struct {
	records []hashedRecord
	table   *table // takes the place of records; nil if there were none
}

type hashedRecord struct {
	hash   uint32
	record *record
}

// checkInterval is about how many bytes are loaded between looks at the context.
const checkInterval = 64 << 10

func (c *call) newLoader(ctx context.Context, purpose filePurpose) *loader {
	s := c.store
	l := &loader{store: s, ctx: ctx, purpose: purpose, limit: math.MaxInt64}
	l.parity, l.now, l.stamp = s.parity, c.expiryTime(), s.inheritStamp(nil)
	if limit := s.memory.cap.Load().bytes; limit > 0 && purpose == forExport {
		l.limit = limit
	}
	return l
}

// stage does all of a load that needs no lock.
func (l *loader) stage(src io.Reader) error {
	if err := l.read(src); err != nil {
		return err
	}
	return l.index()
}

func (l *loader) read(src io.Reader) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	in, err := rdb.NewReader(src)
	if err != nil {
		return err
	}
	in.Strict = l.purpose == forRecovery
	if l.skip {
		in.Skipped = func(*rdb.Entry, uint64) { l.report.Skipped++ }
	}
	values := &valueReader{in: in, owner: &l.store.owner, admit: l.admitElement}
	for {
		e, err := in.Next()
		if err == io.EOF { //nolint:errorlint // a source's own EOF comes wrapped, and is a fault
			break
		}
		if err != nil {
			return err
		}
		if err := l.add(e, values); err != nil {
			return in.Fail(rdb.Cause(err))
		}
	}
	l.report.Version, l.report.RedisVersion, l.report.Libraries = in.Version, in.RedisVersion, in.Libraries
	l.report.Valkey, l.report.AOFBase, l.report.Recounted = in.Valkey, in.AOFBase, values.recounted
	l.report.Bytes = in.Offset()
	return nil
}

func (l *loader) add(e *rdb.Entry, values *valueReader) error {
	s := l.store
	if e.Expires && (e.Deadline <= noDeadline || e.Deadline <= l.now && l.purpose == forExport) {
		l.report.Expired++
		return l.progress(int(someRoom))
	}
	// A recovery counts its databases once the log has been replayed too.
	if e.DB >= len(s.dbs) && (l.purpose == forExport || e.DB >= maxDatabases) {
		return fmt.Errorf("%w: it is in database %d, but the keyspace has %d: see WithDatabases", ErrOutOfRange, e.DB, len(s.dbs))
	}
	r, err := l.record(e, values)
	if err != nil {
		return err
	}
	r.setNewHead(r.head.Load() | l.parity | uint64(l.stamp)<<stampShift)
	if e.IdleSeconds >= 0 || e.Frequency >= 0 {
		s.restoreUse(r, time.Duration(min(e.IdleSeconds, math.MaxInt32))*time.Second, e.Frequency)
	}
	hash := s.hash(alias.String(e.Key))
	p := l.pile(e.DB, s.shardIndex(hash))
	p.records = append(p.records, hashedRecord{hash, r})

	size := r.size()
	l.report.Keys++
	l.bytes, l.arriving = l.bytes+int64(size), 0
	return l.progress(size)
}

func (l *loader) record(e *rdb.Entry, values *valueReader) (*record, error) {
	if e.Form == rdb.FormString {
		text, err := values.in.Bytes()
		if err != nil {
			return nil, err
		}
		return newStringRecord(alias.String(e.Key), alias.String(text), e.Deadline, values.owner), nil
	}
	v, err := values.read(e.Form)
	if err != nil {
		return nil, err
	}
	return newBoxedRecord(alias.String(e.Key), v, e.Deadline), nil
}

func (l *loader) pile(db, shard int) *pile {
	if more := db + 1 - len(l.piles); more > 0 {
		l.piles = append(l.piles, make([][]pile, more)...)
	}
	if l.piles[db] == nil {
		l.piles[db] = make([]pile, len(l.store.shards))
	}
	return &l.piles[db][shard]
}

// admitElement stops the reading of a collection that is sure not to fit.
func (l *loader) admitElement(bytes int) error {
	l.arriving += int64(bytes)
	return l.progress(bytes + int(itemRoom))
}

// progress returns the reason, if there is one, not to go on.
func (l *loader) progress(bytes int) error {
	if l.bytes+l.arriving > l.limit {
		return fmt.Errorf("%w: the file holds more than %d bytes", ErrOutOfMemory, l.limit)
	}
	if l.untilCheck -= bytes; l.untilCheck > 0 {
		return nil
	}
	l.untilCheck = checkInterval
	if l.store.closed.Load() {
		return ErrClosed
	}
	return l.ctx.Err()
}

// index turns each pile into a table.
func (l *loader) index() error {
	l.bytes = 0
	for db, piles := range l.piles {
		for i := range piles {
			p := &piles[i]
			if len(p.records) == 0 {
				continue
			}
			if twice := p.index(); twice != nil {
				cause := rdb.Corrupt("it occurs twice in database %d", db)
				return &rdb.Error{Offset: l.report.Bytes, Key: []byte(twice.key()), Cause: cause}
			}
			l.bytes += p.table.usage.total
			if err := l.progress(checkInterval); err != nil {
				return err
			}
		}
	}
	return nil
}

// index makes the pile's table, or returns a record whose key came before.
func (p *pile) index() (twice *record) {
	t := new(table)
	t.records.Reserve(len(p.records))
	var total usage
	for _, h := range p.records {
		r := h.record
		if t.get(h.hash, r.key()) != nil {
			return r
		}
		t.exchange(h.hash, nil, r)
		total = total.plus(r.usage(r.size()))
		if r.isBoxed() {
			t.noteRehash(r)
		}
	}
	t.recount(total)
	p.records, p.table = nil, t
	return nil
}
