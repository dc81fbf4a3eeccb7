package object

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/rax"
)

var (
	// ErrNoGroup is returned when a consumer group does not exist.
	ErrNoGroup = errors.New("marrow: no such consumer group")
	// ErrGroupExists is returned when a new consumer group's name is taken.
	ErrGroupExists = errors.New("marrow: consumer group already exists")
)

// A streamGroup shares a stream's entries out among its consumers. Each entry is
// delivered once, and is then pending until it is acknowledged.
//
// A pending entry is filed twice: under the group, to find it by ID, and under
// its consumer, to list what that one owes. Both trees point to the same record.
type streamGroup struct {
	name        string
	lastID      StreamID // the last delivered
	entriesRead int64    // how many entries were ever added up to lastID, or streamUnknown
	pending     rax.Tree[*streamPending]
	consumers   rax.Tree[*streamConsumer]
}

type streamConsumer struct {
	name    string
	seenAt  int64 // Unix milliseconds
	pending rax.Tree[*streamPending]
}

type streamPending struct {
	id          StreamID
	consumer    *streamConsumer
	deliveredAt int64 // Unix milliseconds
	deliveries  int64
}

var (
	streamGroupSize    = heapsize.Of[streamGroup]()
	streamConsumerSize = heapsize.Of[streamConsumer]()
	streamPendingSize  = heapsize.Of[streamPending]()
)

// memoryUsage leaves out the consumers, which are counted one by one.
func (g *streamGroup) memoryUsage() int {
	return streamGroupSize + heapsize.Bytes(len(g.name)) + g.consumers.MemoryUsage() +
		g.pending.MemoryUsage() + g.pending.Len()*streamPendingSize
}

func (c *streamConsumer) memoryUsage() int {
	return streamConsumerSize + heapsize.Bytes(len(c.name)) + c.pending.MemoryUsage()
}

func (g *streamGroup) clone() *streamGroup {
	c := &streamGroup{name: g.name, lastID: g.lastID, entriesRead: g.entriesRead}
	c.consumers = *g.consumers.CloneFunc(func(old *streamConsumer) *streamConsumer {
		consumer := &streamConsumer{name: old.name, seenAt: old.seenAt}
		consumer.pending = *old.pending.CloneFunc(func(p *streamPending) *streamPending {
			p = new(*p)
			p.consumer = consumer
			c.pending.Set(p.id.key(), p)
			return p
		})
		return consumer
	})
	return c
}

// XGroupArgs say where in its stream a consumer group stands.
type XGroupArgs struct {
	_ struct{}
	// After is the ID after which delivery goes on. The zero value delivers all.
	After StreamID
	// Latest puts the stream's last ID in the place of After, as "$" does.
	Latest bool
	// EntriesRead is how many entries the group counts as read, from which its
	// lag is reckoned. If it is nil, that is worked out when it can be.
	EntriesRead *int64
	// MkStream lets [DB.XGroupCreateArgs] create an empty stream if there is none.
	MkStream bool
}

func (a XGroupArgs) validate() error {
	if a.EntriesRead != nil && *a.EntriesRead < 0 {
		return invalid("EntriesRead is negative")
	}
	return nil
}

func (s *Stream) placeGroup(name string, args XGroupArgs) error {
	if err := args.validate(); err != nil {
		return err
	}
	entriesRead := int64(streamUnknown)
	if args.EntriesRead != nil {
		entriesRead = *args.EntriesRead
	}
	if args.Latest {
		args.After = s.lastID
	}
	s.putGroup(name, args.After, entriesRead)
	return nil
}

// CreateGroup adds a consumer group, in O(len(group)). It returns
// [ErrGroupExists] or [ErrInvalidArgument].
func (s *Stream) CreateGroup(group string, args XGroupArgs) error {
	if len(group) > MaxLen {
		return ErrTooLarge
	}
	if _, exists := s.groups.Get(group); exists {
		return fmt.Errorf("%w: %.64q", ErrGroupExists, group)
	}
	return s.placeGroup(group, args)
}

// SetGroupID moves a group to another place in the stream, in O(len(group)). It
// returns [ErrNoGroup] or [ErrInvalidArgument].
func (s *Stream) SetGroupID(group string, args XGroupArgs) error {
	if _, err := s.group(group); err != nil {
		return err
	}
	return s.placeGroup(group, args)
}

// CreateConsumer adds a consumer to a group and reports whether it is new, in
// O(the length of the names). It returns [ErrNoGroup].
func (s *Stream) CreateConsumer(group, consumer string, now time.Time) (bool, error) {
	g, err := s.groupFor(group, consumer)
	if err != nil {
		return false, err
	}
	_, exists := g.consumers.Get(consumer)
	if !exists {
		s.putConsumer(g, consumer, now.UnixMilli())
	}
	return !exists, nil
}

// Ack ends the pending of these entries in a group, and returns how many were
// pending, in O(len(ids)). A group that does not exist has none.
func (s *Stream) Ack(group string, ids ...StreamID) int {
	g, ok := s.groups.Get(group)
	if !ok {
		return 0
	}
	before := g.pending.Len()
	for _, id := range ids {
		if p, ok := g.pending.Get(id.key()); ok {
			s.unfile(g, p)
			s.effect(streamAck).Text(group).Uint64(id.Ms).Uint64(id.Seq)
		}
	}
	return before - g.pending.Len()
}

// DestroyGroup removes a group with its consumers and pending entries, and reports
// whether there was one, in O(consumers).
func (s *Stream) DestroyGroup(group string) bool {
	g, ok := s.groups.Delete(group)
	if !ok {
		return false
	}
	s.memory -= g.memoryUsage()
	for _, c := range g.consumers.All() {
		s.memory -= c.memoryUsage()
	}
	s.effect(streamDestroyGroup).Text(group)
	return true
}

// DeleteConsumer removes a consumer, if it exists, and returns how many entries
// were pending for it. They are pending no more, so nobody can claim them. It costs
// O(those entries), and returns [ErrNoGroup].
func (s *Stream) DeleteConsumer(group, consumer string) (int, error) {
	g, err := s.group(group)
	if err != nil {
		return 0, err
	}
	c, ok := g.consumers.Get(consumer)
	if !ok {
		return 0, nil
	}
	s.dropConsumer(g, c)
	return c.pending.Len(), nil
}

func (s *Stream) dropConsumer(g *streamGroup, c *streamConsumer) {
	s.memory -= g.memoryUsage() + c.memoryUsage()
	for key := range c.pending.All() {
		g.pending.Delete(key)
	}
	g.consumers.Delete(c.name)
	s.memory += g.memoryUsage()
	s.effect(streamDeleteConsumer).Text(g.name).Text(c.name)
}

func (s *Stream) hasConsumer(group, consumer string) bool {
	g, ok := s.groups.Get(group)
	if ok {
		_, ok = g.consumers.Get(consumer)
	}
	return ok
}

// groupFor is group, for a call that may go on to create a consumer.
func (s *Stream) groupFor(name, consumer string) (*streamGroup, error) {
	if len(consumer) > MaxLen {
		return nil, ErrTooLarge
	}
	return s.group(name)
}

func (s *Stream) group(name string) (*streamGroup, error) {
	g, ok := s.groups.Get(name)
	if !ok {
		return nil, fmt.Errorf("%w: %.64q", ErrNoGroup, name)
	}
	return g, nil
}

// putGroup sets a group's place, creating the group if need be.
func (s *Stream) putGroup(name string, lastID StreamID, entriesRead int64) *streamGroup {
	g, ok := s.groups.Get(name)
	if !ok {
		g = &streamGroup{name: strings.Clone(name)}
		s.groups.Set(name, g)
		s.memory += g.memoryUsage()
	}
	g.lastID, g.entriesRead = lastID, entriesRead
	s.effect(streamPutGroup).Text(name).Uint64(lastID.Ms).Uint64(lastID.Seq).Int64(entriesRead)
	return g
}

// putConsumer sets when a consumer was last seen, creating it if need be.
func (s *Stream) putConsumer(g *streamGroup, name string, seenAt int64) *streamConsumer {
	c, ok := g.consumers.Get(name)
	if !ok {
		c = &streamConsumer{name: strings.Clone(name)}
		s.memory -= g.memoryUsage()
		g.consumers.Set(name, c)
		s.memory += g.memoryUsage() + c.memoryUsage()
	}
	c.seenAt = seenAt
	s.effect(streamPutConsumer).Text(g.name).Text(name).Int64(seenAt)
	return c
}

// putPending records a delivery, in the place of any earlier one of that entry.
func (s *Stream) putPending(g *streamGroup, p streamPending) {
	old, ok := g.pending.Get(p.id.key())
	if ok && old.consumer == p.consumer {
		*old = p
	} else {
		if ok {
			s.unfile(g, old)
		}
		s.file(g, new(p))
	}
	s.effect(streamPutPending).Text(g.name).Text(p.consumer.name).Uint64(p.id.Ms).Uint64(p.id.Seq).Int64(p.deliveredAt).Int64(p.deliveries)
}

func (s *Stream) file(g *streamGroup, p *streamPending) {
	s.memory -= g.memoryUsage() + p.consumer.memoryUsage()
	g.pending.Set(p.id.key(), p)
	p.consumer.pending.Set(p.id.key(), p)
	s.memory += g.memoryUsage() + p.consumer.memoryUsage()
}

func (s *Stream) unfile(g *streamGroup, p *streamPending) {
	s.memory -= g.memoryUsage() + p.consumer.memoryUsage()
	g.pending.Delete(p.id.key())
	p.consumer.pending.Delete(p.id.key())
	s.memory += g.memoryUsage() + p.consumer.memoryUsage()
}
