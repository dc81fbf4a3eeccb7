package command

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/marrow/marrow/object"
)

// ErrNotSubscribed means that [Session.Receive] has nothing to wait for.
var ErrNotSubscribed = errors.New("session has no subscriptions")

type topicCounts struct{ channels, patterns, shards int }

func (n topicCounts) any() bool { return n != topicCounts{} }

// onlyListens reports whether ordinary commands are barred, because RESP2 has no
// way to tell their replies from messages.
func (s *Session) onlyListens() bool { return !s.out.RESP3 && s.topics.any() }

// listen returns the session's subscription, which it makes if need be.
func (s *Session) listen() (*object.Subscription, error) {
	if subscription := s.subscription.Load(); subscription != nil {
		return subscription, nil
	}
	subscription, err := s.engine.keyspace.Subscribe()
	if err != nil {
		return nil, err
	}
	s.subscription.Store(subscription)
	s.limitSubscription()
	if s.conn != nil {
		s.forwarders.Go(func() { s.forward(subscription) })
	}
	return subscription, nil
}

// limitSubscription sizes the subscription's buffer by client-output-buffer-limit.
func (s *Session) limitSubscription() {
	const bytesPerMessage = 128 // what one costs, however short it is
	if subscription := s.subscription.Load(); subscription != nil {
		bytes := clampInt(cmp.Or(s.engine.outputLimits.Load().pubSub.Hard, math.MaxInt64))
		_ = subscription.SetBuffer(max(bytes/bytesPerMessage, 1), bytes) // both are positive
	}
}

func (s *Session) stopListening() {
	if subscription := s.subscription.Swap(nil); subscription != nil {
		subscription.Close() // which wakes forward
	}
	s.topics = topicCounts{}
}

// forward sends messages as they come, for as long as subscription is the
// session's. It gets its turn whenever the session is waiting.
func (s *Session) forward(subscription *object.Subscription) {
	for current := true; current; {
		<-subscription.Ready()
		s.turn.Lock()
		if current = s.subscription.Load() == subscription && !s.Closed(); current {
			s.sendWaiting()
		}
		s.turn.Unlock()
	}
}

// sendWaiting sends what has come for a session that is waiting.
func (s *Session) sendWaiting() {
	s.deliver()
	if err := s.send(); err != nil || s.quitting {
		s.kill()
	}
}

// deliver moves the waiting notices and messages to a connection's output. If some
// messages were dropped the session ends, since the protocol has no way to tell
// of a gap.
func (s *Session) deliver() {
	if s.conn == nil || s.out.Overflowed() {
		return
	}
	if s.inbox.waiting.Load() && !s.Closed() {
		s.writeNotices()
	}
	for subscription := s.subscription.Load(); subscription != nil && !s.Closed(); {
		m, ok, err := subscription.TryReceive()
		if ok {
			s.writeMessage(m)
		}
		if err == nil && s.out.Len() >= flushAt {
			err = s.send()
		}
		if s.quitting = err != nil; !ok {
			return
		}
	}
}

// liftReplyLimit is for what is sent unasked, which is bounded by its buffer and
// cannot be refused.
func (s *Session) liftReplyLimit() (restore func()) {
	limit := s.out.Limit
	s.out.Limit = 0
	return func() { s.out.Limit = limit }
}

func (s *Session) writeMessage(m object.Message) {
	defer s.liftReplyLimit()()
	if m.Kind == object.PatternMessage {
		s.out.Push(4)
		s.out.Bulk(m.Kind.String())
		s.out.Bulk(m.Pattern)
	} else {
		s.out.Push(3)
		s.out.Bulk(m.Kind.String())
	}
	s.out.Bulk(m.Channel)
	s.out.Bulk(m.Payload)
}

// Subscribed reports whether the session has any subscription, in O(1).
func (s *Session) Subscribed() bool { return s.topics.any() }

// Receive returns the next reply that Do did not: a further confirmation from a
// SUBSCRIBE or UNSUBSCRIBE of several channels, or else a published message, a
// line of MONITOR or an invalidation, for which it waits. The error is ctx's,
// [ErrSessionClosed], [ErrNotSubscribed], [object.ErrFellBehind],
// [object.ErrClosed] or, for a nil ctx, [object.ErrInvalidArgument].
func (s *Session) Receive(ctx context.Context) (Reply, error) {
	if ctx == nil {
		return Reply{}, errNilContext
	}
	for len(s.unread) == 0 {
		if err := s.writeOrAwait(ctx); err != nil {
			return Reply{}, err
		}
		s.unread = append(s.unread, s.takeReplies()...)
	}
	reply := s.unread[0]
	s.unread = s.unread[1:]
	return reply, nil
}

// writeOrAwait writes something that has come for an in-process session, or else
// waits until something may have.
func (s *Session) writeOrAwait(ctx context.Context) error {
	if s.Closed() {
		return ErrSessionClosed
	}
	if s.inbox.waiting.Load() {
		s.writeNotices()
		return nil
	}
	var published <-chan struct{}
	if subscription := s.subscription.Load(); subscription != nil {
		m, ok, err := subscription.TryReceive()
		if ok {
			s.writeMessage(m)
		}
		if ok || err != nil {
			return err
		}
		published = subscription.Ready()
	}
	if !s.Subscribed() && !s.monitoring && (s.cache == nil || !s.out.RESP3) {
		return ErrNotSubscribed
	}
	select {
	case <-published:
	case <-s.inbox.ready:
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}
