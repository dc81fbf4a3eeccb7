package object

import (
	"time"

	"github.com/marrow/marrow/stream"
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
	// ActiveTime is when it last took an entry that became pending, and Inactive the
	// time since. If it never has, they are zero and negative. Only calls through
	// [DB.Redis8Streams] keep them apart from SeenTime and Idle.
	ActiveTime time.Time
	Inactive   time.Duration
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
	tree, history := s.body.Layout(0, 0).Tree, s.body.History()
	info := XInfoStream{
		Length:               s.Len(),
		RadixTreeKeys:        tree.Len,
		RadixTreeNodes:       tree.NodeCount,
		LastGeneratedID:      StreamID(history.LastID),
		MaxDeletedEntryID:    StreamID(history.MaxDeletedID),
		EntriesAdded:         history.EntriesAdded,
		RecordedFirstEntryID: StreamID(s.body.FirstID()),
		Groups:               s.body.GroupCount(),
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
func (s *Stream) Groups() []XInfoGroup { return s.groups(redis7Rules) }

func (s *Stream) groups(rules streamRules) []XInfoGroup {
	var groups []XInfoGroup
	for g := range s.body.Groups() {
		groups = append(groups, s.groupInfo(g, rules))
	}
	return groups
}

func (s *Stream) groupInfo(g *stream.Group, rules streamRules) XInfoGroup {
	info := XInfoGroup{
		Name:            g.Name(),
		Consumers:       g.ConsumerCount(),
		Pending:         g.Pending().Len(),
		LastDeliveredID: StreamID(g.LastID),
		EntriesRead:     g.EntriesRead,
	}
	info.Lag, info.LagKnown = s.lag(g, rules)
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
	for c := range g.Consumers() {
		consumers = append(consumers, consumerInfo(c, now))
	}
	return consumers, nil
}

func consumerInfo(c *stream.Consumer, now time.Time) XInfoConsumer {
	info := XInfoConsumer{
		Name:     c.Name(),
		Pending:  c.Pending().Len(),
		SeenTime: time.UnixMilli(c.SeenTime),
		Idle:     streamIdle(c.SeenTime, now.UnixMilli()),
		Inactive: -time.Millisecond,
	}
	if c.ActiveTime != streamNeverActive {
		info.ActiveTime, info.Inactive = time.UnixMilli(c.ActiveTime), streamIdle(c.ActiveTime, now.UnixMilli())
	}
	return info
}

// InfoFull describes the stream with all its groups and consumers, and the first
// count of its entries and of each list of pending ones; 0 or less is no limit. It
// costs O(what it returns).
func (s *Stream) InfoFull(count int, now time.Time) XInfoStreamFull {
	return s.infoFull(count, now, redis7Rules)
}

func (s *Stream) infoFull(count int, now time.Time, rules streamRules) XInfoStreamFull {
	full := XInfoStreamFull{Info: s.Info(), Entries: firstMessages(s.All(), streamLimit(count))}
	first := XPendingArgs{Count: count}
	for g := range s.body.Groups() {
		group := XInfoGroupFull{Info: s.groupInfo(g, rules), Pending: first.list(g.Pending(), now)}
		for c := range g.Consumers() {
			group.Consumers = append(group.Consumers, XInfoConsumerFull{Info: consumerInfo(c, now), Pending: first.list(c.Pending(), now)})
		}
		full.Groups = append(full.Groups, group)
	}
	return full
}

// Pending sums up a group's pending entries, in O(consumers). It returns
// [ErrNoGroup].
func (s *Stream) Pending(group string, now time.Time) (XPending, error) {
	g, err := s.group(group)
	if err != nil || g.Pending().Len() == 0 {
		return XPending{}, err
	}
	first, _ := g.Pending().Ceiling(stream.ID{})
	last, _ := g.Pending().Floor(stream.MaxID())
	summary := XPending{Count: g.Pending().Len(), Lower: StreamID(first.ID), Higher: StreamID(last.ID)}
	for c := range g.Consumers() {
		if c.Pending().Len() > 0 {
			summary.Consumers = append(summary.Consumers, consumerInfo(c, now))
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
		return args.list(g.Pending(), now), nil
	}
	if c := g.Consumer(*args.Consumer); c != nil {
		return args.list(c.Pending(), now), nil
	}
	return nil, nil
}

func (a XPendingArgs) list(pending *stream.PendingList, now time.Time) []XPendingEntry {
	var entries []XPendingEntry
	for p := range pending.Ascend(stream.ID(a.Start)) {
		if len(entries) == streamLimit(a.Count) || !a.End.isZero() && a.End.before(StreamID(p.ID)) {
			break
		}
		if idle := streamIdle(p.DeliveryTime, now.UnixMilli()); idle >= a.Idle {
			entries = append(entries, XPendingEntry{
				ID: StreamID(p.ID), Consumer: p.Consumer.Name(), DeliveryTime: time.UnixMilli(p.DeliveryTime), Idle: idle, RetryCount: p.Deliveries,
			})
		}
	}
	return entries
}
