package object

import (
	"iter"
	"math"
	"time"
)

// Deliver hands a consumer up to count of the entries that its group has not yet
// been given; a count of 0 or less is no limit. Unless noAck is set, they are then
// pending. If there are any, the consumer is created if need be. It costs what
// [Stream.Range] does, and returns [ErrNoGroup].
func (s *Stream) Deliver(group, consumer string, count int, noAck bool, now time.Time) ([]XMessage, error) {
	g, err := s.groupFor(group, consumer)
	if err != nil {
		return nil, err
	}
	messages := streamMessages(s.after(g.lastID), streamLimit(count))
	if len(messages) == 0 {
		return nil, nil
	}
	c := s.putConsumer(g, consumer, now.UnixMilli())
	for _, m := range messages {
		s.advance(g, m.ID)
		if !noAck {
			s.putPending(g, streamPending{id: m.ID, consumer: c, deliveredAt: c.seenAt, deliveries: 1})
		}
	}
	s.putGroup(g.name, g.lastID, g.entriesRead)
	return messages, nil
}

// Redeliver hands a consumer again up to count of its own pending entries that
// come after an ID; a count of 0 or less is no limit. One that has been deleted
// from the stream comes with nil Fields. The consumer is created if need be. Each
// entry costs O(the size of a node). It returns [ErrNoGroup].
func (s *Stream) Redeliver(group, consumer string, after StreamID, count int, now time.Time) ([]XMessage, error) {
	g, err := s.groupFor(group, consumer)
	if err != nil {
		return nil, err
	}
	c := s.putConsumer(g, consumer, now.UnixMilli())
	start, ok := after.Next()
	if !ok {
		return nil, nil
	}
	var messages []XMessage
	for _, p := range streamFirstPending(c.pending.Ascend(start.key()), streamLimit(count)) {
		m, exists := s.Get(p.id)
		if exists {
			s.putPending(g, streamPending{id: p.id, consumer: c, deliveredAt: c.seenAt, deliveries: p.deliveries + 1})
		}
		messages = append(messages, XMessage{ID: p.id, Fields: m.Fields})
	}
	return messages, nil
}

// hasNewFor reports whether a group exists, and has an entry waiting for it.
func (s *Stream) hasNewFor(group string) bool {
	g, ok := s.groups.Get(group)
	return ok && g.lastID.before(s.lastID) && g.lastID.before(s.topID())
}

// streamFirstPending collects up to count pending entries, so that the caller can
// change the tree that they came from.
func streamFirstPending(tree iter.Seq2[string, *streamPending], count int) []*streamPending {
	var first []*streamPending
	for _, p := range tree {
		if len(first) == count {
			break
		}
		first = append(first, p)
	}
	return first
}

// XClaimArgs are the options of XCLAIM.
type XClaimArgs struct {
	_        struct{}
	Group    string
	Consumer string // the new owner
	// MinIdle passes over entries delivered more recently than this. A claim counts
	// as a delivery, so of two consumers that race for an entry only one wins.
	MinIdle time.Duration
	IDs     []StreamID
	// JustID leaves out the entries' fields, and does not count a delivery.
	JustID bool
	// Force also claims entries that are in the stream but not pending.
	Force bool
	// Time, or else the present less Idle, is recorded as the time of delivery. One
	// in the future or before 1970 is taken as the present.
	Time time.Time
	Idle time.Duration
	// RetryCount, unless it is nil, is recorded as the number of deliveries.
	RetryCount *int64
	// LastID moves the group on to this ID, if it is not there yet.
	LastID StreamID
}

func (a XClaimArgs) deliveryTime(now int64) int64 {
	at := now - a.Idle.Milliseconds()
	if !a.Time.IsZero() {
		at = a.Time.UnixMilli()
	}
	if at < 0 || at > now {
		return now
	}
	return at
}

// Claim makes pending entries another consumer's, and returns those that it did.
// One that has been deleted from the stream stops being pending instead. Each ID
// costs O(the size of a node). It returns [ErrNoGroup] or [ErrInvalidArgument].
func (s *Stream) Claim(args XClaimArgs, now time.Time) ([]XMessage, error) {
	g, err := s.groupFor(args.Group, args.Consumer)
	if err != nil {
		return nil, err
	}
	if args.RetryCount != nil && *args.RetryCount < 0 {
		return nil, invalid("RetryCount is negative")
	}
	if g.lastID.before(args.LastID) {
		s.putGroup(g.name, args.LastID, g.entriesRead)
	}
	c := streamClaim{stream: s, group: g, args: args, now: now.UnixMilli()}
	for _, id := range args.IDs {
		c.try(id)
	}
	return c.claimed, nil
}

// XAutoClaimArgs are the options of XAUTOCLAIM. Those that [XClaimArgs] also has
// mean the same.
type XAutoClaimArgs struct {
	_        struct{}
	Group    string
	Consumer string
	MinIdle  time.Duration
	JustID   bool
	// Start is the first ID to look at: at first zero, then the last result's Next.
	Start StreamID
	// Count is the most entries to claim or find deleted; 0 is 100. No more than
	// ten times as many are looked at.
	Count int
}

// An XAutoClaimResult is one step of a scan of a group's pending entries.
type XAutoClaimResult struct {
	_        struct{}
	Messages []XMessage // claimed
	Deleted  []StreamID // no longer in the stream, and now no longer pending
	Next     StreamID   // where to go on; zero when the scan is complete
}

// AutoClaim is [Stream.Claim] of the next pending entries, whoever has them. Each
// that it looks at costs O(the size of a node). It returns [ErrNoGroup] or
// [ErrInvalidArgument].
func (s *Stream) AutoClaim(args XAutoClaimArgs, now time.Time) (XAutoClaimResult, error) {
	g, err := s.groupFor(args.Group, args.Consumer)
	if err != nil {
		return XAutoClaimResult{}, err
	}
	count := min(args.Count, math.MaxInt/10)
	switch {
	case count < 0:
		return XAutoClaimResult{}, invalid("Count is negative")
	case count == 0:
		count = 100
	}
	c := streamClaim{stream: s, group: g, now: now.UnixMilli()}
	c.args = XClaimArgs{Consumer: args.Consumer, MinIdle: args.MinIdle, JustID: args.JustID}
	_, p, _ := g.pending.Ceiling(args.Start.key())
	for tries := 10 * count; p != nil && tries > 0 && len(c.claimed)+len(c.deleted) < count; tries-- {
		c.try(p.id)
		_, p, _ = g.pending.Ceiling(p.id.key() + "\x00") // the least string after the key
	}
	result := XAutoClaimResult{Messages: c.claimed, Deleted: c.deleted}
	if p != nil {
		result.Next = p.id
	}
	return result, nil
}

// A streamClaim is an XCLAIM or XAUTOCLAIM under way.
type streamClaim struct {
	stream   *Stream
	group    *streamGroup
	args     XClaimArgs
	now      int64
	consumer *streamConsumer // nil until something is claimed
	claimed  []XMessage
	deleted  []StreamID
}

func (c *streamClaim) try(id StreamID) {
	e, exists := c.stream.find(id)
	p, pending := c.group.pending.Get(id.key())
	minIdle := c.args.MinIdle.Milliseconds()
	switch {
	case pending && !exists:
		c.stream.Ack(c.group.name, id)
		c.deleted = append(c.deleted, id)
	case pending && (minIdle <= 0 || streamIdle(p.deliveredAt, c.now).Milliseconds() >= minIdle):
		c.take(e, p.deliveries)
	case !pending && exists && c.args.Force:
		c.take(e, 1)
	}
}

func (c *streamClaim) take(e streamEntry, deliveries int64) {
	m := XMessage{ID: e.id}
	if !c.args.JustID {
		m = e.message()
		deliveries++
	}
	if c.args.RetryCount != nil {
		deliveries = *c.args.RetryCount
	}
	if c.consumer == nil {
		c.consumer = c.stream.putConsumer(c.group, c.args.Consumer, c.now)
	}
	c.stream.putPending(c.group, streamPending{
		id: e.id, consumer: c.consumer, deliveredAt: c.args.deliveryTime(c.now), deliveries: deliveries,
	})
	c.claimed = append(c.claimed, m)
}

// streamIdle returns the time from since to now, or 0 if the clock has gone back.
func streamIdle(since, now int64) time.Duration {
	if now <= since {
		return 0
	}
	const longest = uint64(math.MaxInt64 / time.Millisecond)
	return time.Duration(min(uint64(now-since), longest)) * time.Millisecond
}
