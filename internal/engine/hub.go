package engine

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/marrow/marrow/internal/engine/pubsub"
)

// A Class is a set of groups of keyspace events, one to a bit.
type Class uint16

// The classes of the events that the engine itself announces, and the two that say
// where events are published. The bits between are the owner's.
const (
	Generic Class = 1

	Expired Class = 1 << (7 + iota)
	Evicted
	KeyMiss
	NewKey
	KeyspaceChannels
	KeyeventChannels
)

// An Event says that something happened to a key.
type Event struct {
	DB        int
	Key, Name string
}

// A Change names a key that no longer holds what it did, or says that any may not.
type Change struct {
	DB      int
	Key     string
	AllKeys bool
}

// A Hub carries a keyspace's messages and events. Nothing waits while it holds its
// locks. The zero value is ready.
type Hub struct {
	wanted   atomic.Uint32        // the classes that a listener or a channel takes
	OnChange pubsub.Hooks[Change] // called under the locks of the write
	Broker   pubsub.Broker

	mu        sync.Mutex
	closed    bool
	published Class
	listened  Class // by any of the listeners
	listeners []listener
}

type listener struct {
	classes Class
	mailbox *pubsub.Mailbox[Event]
}

// Listen has the events of some classes put in a mailbox, until [Hub.Forget].
func (h *Hub) Listen(classes Class, mailbox *pubsub.Mailbox[Event]) error {
	return h.edit(func() { h.listeners = append(h.listeners, listener{classes, mailbox}) })
}

// Forget closes a mailbox that was given to [Hub.Listen].
func (h *Hub) Forget(mailbox *pubsub.Mailbox[Event]) {
	_ = h.edit(func() { // a closed hub has no listeners
		h.listeners = slices.DeleteFunc(h.listeners, func(l listener) bool { return l.mailbox == mailbox })
	})
	mailbox.Close()
}

// Published returns the classes of events that are published on channels.
func (h *Hub) Published() Class {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.published
}

// SetPublished sets them.
func (h *Hub) SetPublished(classes Class) error { return h.edit(func() { h.published = classes }) }

func (h *Hub) edit(change func()) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return ErrClosed
	}
	change()
	h.listened = 0
	for _, l := range h.listeners {
		h.listened |= l.classes
	}
	wanted := h.listened
	if h.published&(KeyspaceChannels|KeyeventChannels) != 0 {
		wanted |= h.published
	}
	h.wanted.Store(uint32(wanted))
	return nil
}

func (h *Hub) wants(class Class) bool { return h.wanted.Load()&uint32(class) != 0 }

// notify reports an event. It is called under shard locks, read locks too.
func (h *Hub) notify(class Class, event string, db int, key string) {
	if h.wants(class) {
		h.deliver(class, event, db, key)
	}
}

// deliver copies key, which may point into a record.
func (h *Hub) deliver(class Class, event string, db int, key string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	publish := h.published&class != 0 && !h.Broker.Idle()
	if !publish && h.listened&class == 0 {
		return
	}
	e := Event{DB: db, Key: strings.Clone(key), Name: event}
	for _, l := range h.listeners {
		if l.classes&class != 0 {
			l.mailbox.Put(e, len(e.Key))
		}
	}
	if publish && h.published&KeyspaceChannels != 0 {
		h.Broker.Publish("__keyspace@"+strconv.Itoa(db)+"__:"+e.Key, e.Name)
	}
	if publish && h.published&KeyeventChannels != 0 {
		h.Broker.Publish("__keyevent@"+strconv.Itoa(db)+"__:"+e.Name, e.Key)
	}
}

func (h *Hub) allChanged() { h.OnChange.Call(Change{AllKeys: true}) }

func (h *Hub) close() {
	h.Broker.Close()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, l := range h.listeners {
		l.mailbox.Close()
	}
	h.listeners, h.closed = nil, true
}
