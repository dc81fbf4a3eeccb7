package object

import (
	"time"

	"github.com/marrow/marrow/rax"
)

// XInfoStream describes a stream, as XINFO STREAM does.
type XInfoStream struct {
	_                    struct{}
	Length               int
	RadixTreeKeys        int // listpacks
	RadixTreeNodes       int
	LastGeneratedID      StreamID
	MaxDeletedEntryID    StreamID // by XDEL; a trim does not count
	EntriesAdded         int64    // ever
	RecordedFirstEntryID StreamID
	Groups               int
	FirstEntry           XMessage // zero if the stream is empty
	LastEntry            XMessage
}

// XInfoGroup describes a consumer group, as XINFO GROUPS does.
type XInfoGroup struct {
	_               struct{}
	Name            string
	Consumers       int
	Pending         int
	LastDeliveredID StreamID
	// EntriesRead is how many of the entries ever added the group has passed, or -1
	// if that is not known.
	EntriesRead int64
	// Lag is how many entries wait to be delivered, if LagKnown. It is not while
	// the group stands at an arbitrary ID, or before an entry that was deleted.
	Lag      int64
	LagKnown bool
}

// XInfoConsumer describes a consumer, as XINFO CONSUMERS does.
type XInfoConsumer struct {
	_        struct{}
	Name     string
	Pending  int
	SeenTime time.Time     // when it last read or claimed
	Idle     time.Duration // since then
}

// XInfoStreamFull describes a stream and its contents, as XINFO STREAM FULL does.
type XInfoStreamFull struct {
	_       struct{}
	Info    XInfoStream
	Entries []XMessage
	Groups  []XInfoGroupFull
}

// XInfoGroupFull is the part of an [XInfoStreamFull] that describes a group.
type XInfoGroupFull struct {
	_         struct{}
	Info      XInfoGroup
	Pending   []XPendingEntry
	Consumers []XInfoConsumerFull
}

// XInfoConsumerFull is the part of an [XInfoGroupFull] that describes a consumer.
type XInfoConsumerFull struct {
	_       struct{}
	Info    XInfoConsumer
	Pending []XPendingEntry
}

// XPending sums up a group's pending entries, as the short form of XPENDING does.
type XPending struct {
	_             struct{}
	Count         int
	Lower, Higher StreamID        // the least and the greatest, if there are any
	Consumers     []XInfoConsumer // those that have some, by name
}

// An XPendingEntry is an entry that was delivered and is not yet acknowledged.
type XPendingEntry struct {
	_            struct{}
	ID           StreamID
	Consumer     string
	DeliveryTime time.Time     // of the last delivery
	Idle         time.Duration // since then
	RetryCount   int64         // deliveries, the first included
}

// XPendingArgs are the options of the long form of XPENDING.
type XPendingArgs struct {
	_     struct{}
	Group string
	// Start and End bound the IDs, both included. A zero End is no bound.
	Start, End StreamID
	// Count is the most entries to list; 0 or less is no limit.
	Count int
	// Idle leaves out entries delivered more recently than this.
	Idle time.Duration
	// Consumer, unless it is nil, leaves out the entries of the others.
	Consumer *string
}

// Info describes the stream, in O(the size of a node).
func (s *Stream) Info() XInfoStream {
	info := XInfoStream{
		Length:               s.length,
		RadixTreeKeys:        s.nodes.Len(),
		RadixTreeNodes:       s.nodes.NodeCount(),
		LastGeneratedID:      s.lastID,
		MaxDeletedEntryID:    s.maxDeletedID,
		EntriesAdded:         s.entriesAdded,
		RecordedFirstEntryID: s.firstID,
		Groups:               s.groups.Len(),
	}
	for info.FirstEntry = range s.All() {
		break
	}
	for info.LastEntry = range s.Backward() {
		break
	}
	return info
}

// Groups describes the consumer groups, by name, in O(groups).
func (s *Stream) Groups() []XInfoGroup {
	var groups []XInfoGroup
	for _, g := range s.groups.All() {
		groups = append(groups, s.groupInfo(g))
	}
	return groups
}

func (s *Stream) groupInfo(g *streamGroup) XInfoGroup {
	info := XInfoGroup{
		Name:            g.name,
		Consumers:       g.consumers.Len(),
		Pending:         g.pending.Len(),
		LastDeliveredID: g.lastID,
		EntriesRead:     g.entriesRead,
	}
	if lag, known := s.lag(g); known {
		info.Lag, info.LagKnown = lag, true
	}
	return info
}

// Consumers describes a group's consumers, by name, in O(consumers). It returns
// [ErrNoGroup].
func (s *Stream) Consumers(group string, now time.Time) ([]XInfoConsumer, error) {
	g, err := s.group(group)
	if err != nil {
		return nil, err
	}
	var consumers []XInfoConsumer
	for _, c := range g.consumers.All() {
		consumers = append(consumers, c.info(now))
	}
	return consumers, nil
}

func (c *streamConsumer) info(now time.Time) XInfoConsumer {
	return XInfoConsumer{
		Name:     c.name,
		Pending:  c.pending.Len(),
		SeenTime: time.UnixMilli(c.seenAt),
		Idle:     streamIdle(c.seenAt, now.UnixMilli()),
	}
}

// InfoFull describes the stream with all its groups and consumers, and the first
// count of its entries and of each list of pending ones; 0 or less is no limit. It
// costs O(what it returns).
func (s *Stream) InfoFull(count int, now time.Time) XInfoStreamFull {
	full := XInfoStreamFull{Info: s.Info(), Entries: streamMessages(s.after(StreamID{}), streamLimit(count))}
	first := XPendingArgs{Count: count}
	for _, g := range s.groups.All() {
		group := XInfoGroupFull{Info: s.groupInfo(g), Pending: first.list(&g.pending, now)}
		for _, c := range g.consumers.All() {
			group.Consumers = append(group.Consumers, XInfoConsumerFull{Info: c.info(now), Pending: first.list(&c.pending, now)})
		}
		full.Groups = append(full.Groups, group)
	}
	return full
}

// Pending sums up a group's pending entries, in O(consumers). It returns
// [ErrNoGroup].
func (s *Stream) Pending(group string, now time.Time) (XPending, error) {
	g, err := s.group(group)
	if err != nil || g.pending.Len() == 0 {
		return XPending{}, err
	}
	_, first, _ := g.pending.First()
	_, last, _ := g.pending.Last()
	summary := XPending{Count: g.pending.Len(), Lower: first.id, Higher: last.id}
	for _, c := range g.consumers.All() {
		if c.pending.Len() > 0 {
			summary.Consumers = append(summary.Consumers, c.info(now))
		}
	}
	return summary, nil
}

// PendingRange lists a group's pending entries by ID, in O(those listed, and those
// that Idle leaves out). It returns [ErrNoGroup].
func (s *Stream) PendingRange(args XPendingArgs, now time.Time) ([]XPendingEntry, error) {
	g, err := s.group(args.Group)
	if err != nil {
		return nil, err
	}
	if args.Consumer == nil {
		return args.list(&g.pending, now), nil
	}
	if c, ok := g.consumers.Get(*args.Consumer); ok {
		return args.list(&c.pending, now), nil
	}
	return nil, nil
}

func (a XPendingArgs) list(pending *rax.Tree[*streamPending], now time.Time) []XPendingEntry {
	var entries []XPendingEntry
	for _, p := range pending.Ascend(a.Start.key()) {
		if len(entries) == streamLimit(a.Count) || !a.End.isZero() && a.End.before(p.id) {
			break
		}
		if idle := streamIdle(p.deliveredAt, now.UnixMilli()); idle >= a.Idle {
			entries = append(entries, XPendingEntry{
				ID: p.id, Consumer: p.consumer.name, DeliveryTime: time.UnixMilli(p.deliveredAt), Idle: idle, RetryCount: p.deliveries,
			})
		}
	}
	return entries
}
