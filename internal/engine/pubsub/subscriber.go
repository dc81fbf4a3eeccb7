package pubsub

import (
	"maps"
	"slices"
)

// A Subscriber is a mailbox, and the topics whose messages go into it. It is
// safe for concurrent use.
type Subscriber struct {
	*Mailbox[Message]
	broker *Broker
	topics [kinds]map[string]*topic // guarded by the broker's lock
}

// NewSubscriber returns a subscriber to nothing, or ErrClosed.
func (b *Broker) NewSubscriber(limits Limits) (*Subscriber, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return nil, ErrClosed
	}
	s := &Subscriber{Mailbox: NewMailbox[Message](limits), broker: b}
	put(&b.subscribers, s, struct{}{})
	return s, nil
}

// Add subscribes to the named topics, or returns ErrClosed. Adding a topic
// twice is the same as adding it once.
func (s *Subscriber) Add(kind Kind, names ...string) error {
	s.broker.mu.Lock()
	defer s.broker.mu.Unlock()
	if _, open := s.broker.subscribers[s]; !open {
		return ErrClosed
	}
	for _, name := range names {
		t := s.broker.join(kind, name, s)
		put(&s.topics[kind], t.name, t)
	}
	return nil
}

// Remove unsubscribes from the named topics, or from all of the kind if none is
// named. Messages already in the mailbox stay there.
func (s *Subscriber) Remove(kind Kind, names ...string) {
	s.broker.mu.Lock()
	defer s.broker.mu.Unlock()
	s.remove(kind, names...)
}

func (s *Subscriber) remove(kind Kind, names ...string) {
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(s.topics[kind]))
	}
	for _, name := range names {
		if t := s.topics[kind][name]; t != nil {
			s.broker.leave(kind, t, s)
			remove(&s.topics[kind], name)
		}
	}
}

// Topics returns the subscriber's topics of a kind, sorted.
func (s *Subscriber) Topics(kind Kind) []string {
	s.broker.mu.Lock()
	defer s.broker.mu.Unlock()
	return slices.Sorted(maps.Keys(s.topics[kind]))
}

// Counts returns how many topics of each kind the subscriber has.
func (s *Subscriber) Counts() (channels, patterns, shards int) {
	s.broker.mu.Lock()
	defer s.broker.mu.Unlock()
	return len(s.topics[Channel]), len(s.topics[Pattern]), len(s.topics[Shard])
}

// Close unsubscribes from everything and closes the mailbox.
func (s *Subscriber) Close() {
	s.broker.mu.Lock()
	defer s.broker.mu.Unlock()
	s.close()
}

func (s *Subscriber) close() {
	for kind := range kinds {
		s.remove(kind)
	}
	remove(&s.broker.subscribers, s)
	s.Mailbox.Close()
}
