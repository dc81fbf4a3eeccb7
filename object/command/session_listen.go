package command

import (
	"context"
	"errors"
	"fmt"

	"github.com/marrow/marrow/object"
)

// ErrNotSubscribed means that [Session.Receive] has nothing to wait for.
var ErrNotSubscribed = errors.New("session has no subscriptions")

// A listener is the part of a session that receives published messages.
type listener struct {
	subscription *object.Subscription // nil until it is needed
	counts       topicCounts
}

type topicCounts struct{ channels, patterns, shards int }

func (n topicCounts) any() bool { return n != topicCounts{} }

// onlyListens reports whether ordinary commands are barred, because RESP2 has no
// way to tell their replies from messages.
func (s *Session) onlyListens() bool { return !s.out.RESP3 && s.listener.counts.any() }

// listen returns the session's subscription, which it makes if need be.
func (s *Session) listen() (*object.Subscription, error) {
	if s.listener.subscription == nil {
		subscription, err := s.engine.keyspace.Subscribe()
		if err != nil {
			return nil, err
		}
		s.listener.subscription = subscription
		if s.conn != nil {
			s.forwarders.Go(func() { s.forward(subscription) })
		}
	}
	return s.listener.subscription, nil
}

func (s *Session) stopListening() {
	if s.listener.subscription != nil {
		s.listener.subscription.Close() // which wakes forward
	}
	s.listener = listener{}
}

// forward sends messages as they come, for as long as subscription is the
// session's. It gets its turn whenever the session is waiting.
func (s *Session) forward(subscription *object.Subscription) {
	for current := true; current; {
		<-subscription.Ready()
		s.turn.Lock()
		if current = s.listener.subscription == subscription; current {
			s.deliver()
			if err := s.send(); err != nil || s.quitting {
				s.kill()
				current = false
			}
		}
		s.turn.Unlock()
	}
}

// deliver moves the waiting messages to a connection's output. If some were
// dropped the session ends, since the protocol has no way to tell of a gap.
func (s *Session) deliver() {
	for s.listener.subscription != nil && s.conn != nil && !s.quitting && !s.out.Overflowed() {
		m, ok, err := s.listener.subscription.TryReceive()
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

func (s *Session) writeMessage(m object.Message) {
	// A message is bounded by the subscription's buffer, and cannot be refused.
	limit := s.out.Limit
	s.out.Limit = 0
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
	s.out.Limit = limit
}

// Subscribed reports whether the session has any subscription, in O(1).
func (s *Session) Subscribed() bool { return s.listener.counts.any() }

// Receive returns the next reply that Do did not: a further confirmation from a
// SUBSCRIBE or UNSUBSCRIBE of several channels, or else a published message,
// for which it waits. The error is ctx's, [ErrSessionClosed], [ErrNotSubscribed],
// [object.ErrFellBehind], [object.ErrClosed] or, for a nil ctx,
// [object.ErrInvalidArgument].
func (s *Session) Receive(ctx context.Context) (Reply, error) {
	if ctx == nil {
		return Reply{}, fmt.Errorf("%w: nil context", object.ErrInvalidArgument)
	}
	if len(s.unread) == 0 {
		m, err := s.nextMessage(ctx)
		if err != nil {
			return Reply{}, err
		}
		s.writeMessage(m)
		s.unread = s.takeReplies()
	}
	reply := s.unread[0]
	s.unread = s.unread[1:]
	return reply, nil
}

func (s *Session) nextMessage(ctx context.Context) (object.Message, error) {
	switch subscription := s.listener.subscription; {
	case s.Closed():
		return object.Message{}, ErrSessionClosed
	case s.Subscribed():
		return subscription.Receive(ctx)
	case subscription != nil:
		if m, ok, err := subscription.TryReceive(); ok || err != nil {
			return m, err
		}
	}
	return object.Message{}, ErrNotSubscribed
}
