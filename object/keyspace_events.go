package object

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/marrow/marrow/internal/engine/pubsub"
)

// An Event says that something happened to a key.
type Event struct {
	_ struct{}

	DB   int
	Key  string
	Name string // as in Redis: "set", "lpush", "del", "expired", "evicted", ...
}

// An EventSubscription receives the events of every database, in the order in
// which they happened. Its buffer is like a [Subscription]'s, so a slow reader
// never holds up a write. It is safe from any goroutine.
type EventSubscription struct {
	hub     *hub
	classes EventClasses
	mailbox *pubsub.Mailbox[Event]
}

// SubscribeEvents returns a subscription to some classes of events, such as
// [AllEvents] or ExpiredEvents|EvictedEvents, in O(event subscriptions). It
// needs no setting. Close it when it is no longer read: while nobody listens,
// events cost nothing. Naming no class of events gives [ErrInvalidArgument].
func (ks *Keyspace) SubscribeEvents(classes EventClasses) (*EventSubscription, error) {
	if classes&everyEvent == 0 {
		return nil, invalid("no class of events to subscribe to")
	}
	h := &ks.store.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	if ks.store.closed.Load() {
		return nil, ErrClosed
	}
	s := &EventSubscription{h, classes, pubsub.NewMailbox[Event](defaultBuffer)}
	h.listeners = append(h.listeners, s)
	h.recount()
	return s, nil
}

// Receive waits for the next event. Its cost and errors are those of
// [Subscription.Receive].
func (s *EventSubscription) Receive(ctx context.Context) (Event, error) {
	if ctx == nil {
		return Event{}, invalid("nil context")
	}
	e, err := s.mailbox.Receive(ctx)
	return e, subscriptionError(err)
}

// TryReceive is [Subscription.TryReceive] for events.
func (s *EventSubscription) TryReceive() (e Event, ok bool, err error) {
	e, ok, err = s.mailbox.TryReceive()
	return e, ok, subscriptionError(err)
}

// Ready is [Subscription.Ready] for events.
func (s *EventSubscription) Ready() <-chan struct{} { return s.mailbox.Ready() }

// Dropped is [Subscription.Dropped] for events.
func (s *EventSubscription) Dropped() int64 { return s.mailbox.Dropped() }

// SetBuffer is [Subscription.SetBuffer] for events, whose bytes are their keys'.
func (s *EventSubscription) SetBuffer(events, bytes int) error {
	return setBuffer(s.mailbox, events, bytes)
}

// Close is [Subscription.Close] for events.
func (s *EventSubscription) Close() error {
	h := s.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	h.listeners = slices.DeleteFunc(h.listeners, func(other *EventSubscription) bool { return other == s })
	h.recount()
	s.mailbox.Close()
	return nil
}

// NotifyKeyspaceEvents returns what [DB.SetNotifyKeyspaceEvents] set, in O(1).
func (db *DB) NotifyKeyspaceEvents() EventClasses {
	h := &db.store.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.published
}

// SetNotifyKeyspaceEvents says which events of the whole keyspace are published on
// channels, as Redis's setting notify-keyspace-events does. None are unless
// classes has [KeyspaceChannels] or [KeyeventChannels]. It costs O(event
// subscriptions), and gives [ErrInvalidArgument] for an unknown class.
func (db *DB) SetNotifyKeyspaceEvents(classes EventClasses) error {
	if unknown := classes &^ (everyEvent | bothChannels); unknown != 0 {
		return invalid("unknown EventClasses %#x", uint16(unknown))
	}
	h := &db.store.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	if db.store.closed.Load() {
		return ErrClosed
	}
	h.published = classes
	h.recount()
	return nil
}

// A hub carries a keyspace's messages and events. Its locks are taken after the
// shards' locks, and nothing waits while it holds them. The zero value is ready.
type hub struct {
	wanted   atomic.Uint32 // the classes that a listener or a channel takes
	broker   pubsub.Broker
	onChange pubsub.Hooks[Change]
	loads    loads

	mu        sync.Mutex
	published EventClasses
	listened  EventClasses // by any of the listeners
	listeners []*EventSubscription
}

// notify reports an event. It is called under shard locks, read locks too.
func (h *hub) notify(class EventClasses, event string, db int, key string) {
	if h.wanted.Load()&uint32(class) != 0 {
		h.deliver(class, event, db, key)
	}
}

// deliver copies key wherever it goes, so that callers can keep it on their stack.
func (h *hub) deliver(class EventClasses, event string, db int, key string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	publish := h.published&class != 0 && !h.broker.Idle()
	if !publish && h.listened&class == 0 {
		return
	}
	e := Event{DB: db, Key: strings.Clone(key), Name: event}
	for _, s := range h.listeners {
		if s.classes&class != 0 {
			s.mailbox.Put(e, len(e.Key))
		}
	}
	if publish && h.published&KeyspaceChannels != 0 {
		h.broker.Publish("__keyspace@"+strconv.Itoa(db)+"__:"+e.Key, e.Name)
	}
	if publish && h.published&KeyeventChannels != 0 {
		h.broker.Publish("__keyevent@"+strconv.Itoa(db)+"__:"+e.Name, e.Key)
	}
}

func (h *hub) recount() {
	h.listened = 0
	for _, s := range h.listeners {
		h.listened |= s.classes
	}
	wanted := h.listened
	if h.published&bothChannels != 0 {
		wanted |= h.published
	}
	h.wanted.Store(uint32(wanted))
}

func (h *hub) close() {
	h.broker.Close()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.listeners {
		s.mailbox.Close()
	}
	h.listeners = nil
}
