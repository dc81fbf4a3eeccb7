package object

import (
	"errors"
	"fmt"
	"time"
)

var (
	// ErrStreamIDTooSmall is returned for an ID that would take a stream backwards.
	ErrStreamIDTooSmall = errors.New("marrow: stream ID is too small")
	// ErrStreamExhausted is returned when a stream has used the greatest ID.
	ErrStreamExhausted = errors.New("marrow: stream has used its last possible ID")
	// ErrEntriesAdded is returned for a count of the entries ever added to a stream
	// that is less than its length.
	ErrEntriesAdded = errors.New("marrow: fewer entries added than the stream holds")
)

const (
	// streamMaxNodeBytes bounds a node whatever the limits say, and an entry's
	// text. Together they keep a node within what a listpack can hold.
	streamMaxNodeBytes = 1 << 30
	// streamMaxFields bounds the names and values of one entry for the same reason:
	// even an empty one takes some bytes.
	streamMaxFields = 1 << 25
	// streamMaxPrealloc bounds the room that a new node is given in advance.
	streamMaxPrealloc = 4096
)

// XAddArgs are the options of XADD.
type XAddArgs struct {
	_ struct{}
	// ID is the new entry's. The zero value picks one from the clock, as "*" does.
	ID StreamID
	// AutoSeq takes ID.Ms as given and picks the sequence number, as "ms-*" does.
	AutoSeq bool
	// Fields holds names and values in turn: at least one of each.
	Fields []string
	// Trim is applied once the entry is added.
	Trim XTrimArgs
	// NoMkStream makes [DB.XAddArgs] return ErrNotFound rather than create a stream.
	NoMkStream bool
}

// textSize validates the arguments, and returns the total length of the fields.
func (a *XAddArgs) textSize() (size int, err error) {
	if len(a.Fields) == 0 || len(a.Fields)%2 != 0 {
		return 0, invalid("an entry needs fields, and a value for each")
	}
	if len(a.Fields) > streamMaxFields {
		return 0, invalid("an entry has at most %d fields", streamMaxFields/2)
	}
	for _, text := range a.Fields {
		if len(text) > MaxLen || len(text) > streamMaxNodeBytes-size {
			return 0, fmt.Errorf("%w for a field, or 1 GiB for an entry", ErrTooLarge)
		}
		size += len(text)
	}
	return size, a.Trim.validate()
}

// Add appends an entry, trims as args asks, and returns the entry's ID. It costs
// amortised O(the entry's size), and what [Stream.Trim] does. It returns
// [ErrStreamIDTooSmall] for an ID that is not after the last, [ErrStreamExhausted],
// [ErrTooLarge] or [ErrInvalidArgument].
func (s *Stream) Add(args XAddArgs, now time.Time) (StreamID, error) {
	return s.add(&args, now.UnixMilli())
}

func (s *Stream) add(args *XAddArgs, now int64) (StreamID, error) {
	size, err := args.textSize()
	if err != nil {
		return StreamID{}, err
	}
	id, err := s.nextID(args, now)
	if err != nil {
		return StreamID{}, err
	}
	s.push(id, args.Fields, size)
	s.trim(args.Trim)
	return id, nil
}

// nextID picks the ID of a new entry. A clock that goes back is ignored until it
// catches up, so that IDs only rise.
func (s *Stream) nextID(args *XAddArgs, now int64) (StreamID, error) {
	least, ok := s.lastID.Next()
	if !ok {
		return StreamID{}, ErrStreamExhausted
	}
	id := args.ID
	switch {
	case args.AutoSeq && id.Ms == least.Ms:
		return least, nil
	case args.AutoSeq:
		id.Seq = 0
	case id.isZero():
		if id.Ms = uint64(max(now, 0)); id.before(least) {
			return least, nil
		}
	}
	if id.before(least) {
		return StreamID{}, fmt.Errorf("%w: %v is not after %v", ErrStreamIDTooSmall, id, s.lastID)
	}
	return id, nil
}

// push appends an entry whose ID is after the last, and whose text has this size.
func (s *Stream) push(id StreamID, fields []string, size int) {
	// SetID can go back past a node of nothing but tombstones.
	for s.newest != nil && !s.newest.id.before(id) {
		s.dropNode(s.newest)
	}
	if !s.newestHasRoom(size) {
		s.startNode(id, fields)
	}
	s.memory -= s.newest.memoryUsage()
	s.newest.push(id, fields)
	s.memory += s.newest.memoryUsage()

	if s.length++; s.length == 1 {
		s.firstID = id
	}
	s.lastID = id
	s.entriesAdded++

	w := s.effect(streamAdd).Uint64(id.Ms).Uint64(id.Seq).Uint64(uint64(len(fields)))
	for _, text := range fields {
		w.Text(text)
	}
}

func (s *Stream) newestHasRoom(size int) bool {
	maxEntries, maxBytes := s.limits().StreamNodeMaxEntries, s.limits().StreamNodeMaxBytes
	if maxBytes <= 0 || maxBytes > streamMaxNodeBytes {
		maxBytes = streamMaxNodeBytes
	}
	return s.newest != nil && size < maxBytes-s.newest.pack.Size() &&
		(maxEntries <= 0 || s.newest.live()+s.newest.deleted() < maxEntries)
}

// startNode closes the newest node and begins another. The old one is the best guess at
// how big the new one will grow; a first node, which may stay small, grows as it must.
func (s *Stream) startNode(id StreamID, fields []string) {
	capacity := 0
	if s.newest != nil {
		capacity = min(s.newest.pack.Size(), streamMaxPrealloc)
		s.memory -= s.newest.memoryUsage()
		s.newest.pack.Clip()
		s.memory += s.newest.memoryUsage()
	}
	s.appendNode(newStreamNode(id, fields, capacity))
}

func (s *Stream) appendNode(n *streamNode) {
	s.nodes.Set(n.id.key(), n)
	s.memory += n.memoryUsage()
	s.length += n.live()
	if s.newest = n; s.oldest == nil {
		s.oldest = n
	}
}

// XSetIDArgs are the options of XSETID.
type XSetIDArgs struct {
	_ struct{}
	// LastID is the ID that the next entry must come after.
	LastID StreamID
	// EntriesAdded, unless it is nil, becomes the count of entries ever added.
	EntriesAdded *int64
	// MaxDeletedID, unless it is zero, becomes the greatest ID ever deleted.
	MaxDeletedID StreamID
}

// SetID sets what a stream remembers of its past, in O(the size of a node). It
// returns [ErrStreamIDTooSmall] if LastID is before an entry's, [ErrEntriesAdded],
// or [ErrInvalidArgument] if MaxDeletedID is after LastID.
func (s *Stream) SetID(args XSetIDArgs) error {
	if args.LastID.before(args.MaxDeletedID) {
		return invalid("MaxDeletedID is after LastID")
	}
	if top := s.topID(); args.LastID.before(top) {
		return fmt.Errorf("%w: %v is before the entry %v", ErrStreamIDTooSmall, args.LastID, top)
	}
	if args.EntriesAdded != nil {
		if *args.EntriesAdded < int64(s.length) {
			return ErrEntriesAdded
		}
		s.entriesAdded = *args.EntriesAdded
	}
	if !args.MaxDeletedID.isZero() {
		s.maxDeletedID = args.MaxDeletedID
	}
	s.lastID = args.LastID
	s.effect(streamSetIDs).Uint64(s.lastID.Ms).Uint64(s.lastID.Seq).Uint64(s.maxDeletedID.Ms).Uint64(s.maxDeletedID.Seq).Int64(s.entriesAdded)
	return nil
}
