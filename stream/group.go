package stream

import (
	"iter"
	"strings"

	"github.com/marrow/marrow/internal/base/heapsize"
	"github.com/marrow/marrow/rax"
)

// A Group shares a stream's entries out among its consumers. Get one from
// [Stream.AddGroup]. Its fields may be set at any time, to move it.
type Group struct {
	// LastID is the ID after which delivery goes on.
	LastID ID
	// EntriesRead is how many of the entries ever added the group has passed, or
	// [Unknown]. Its lag is reckoned from that.
	EntriesRead int64

	name      string
	set       *groupSet
	pending   PendingList
	consumers rax.Tree[*Consumer]
}

// A Consumer is one member of a group. Get one from [Group.AddConsumer]. Its two
// times, in Unix milliseconds, begin at 0 and are the caller's to keep.
type Consumer struct {
	SeenTime   int64 // when it last asked for entries
	ActiveTime int64 // when it last got some

	name    string
	group   *Group // nil once it is deleted
	pending PendingList
}

// A groupSet is the groups of one stream.
type groupSet struct {
	byName rax.Tree[*Group]
	memory int // of the groups and their consumers
}

var (
	groupSetSize = heapsize.Of[groupSet]()
	groupSize    = heapsize.Of[Group]()
	consumerSize = heapsize.Of[Consumer]()
)

// AddGroup returns the group with a name, in O(len(name)), and reports whether it
// had to add it. A new group stands before the first entry.
func (s *Stream) AddGroup(name string) (g *Group, added bool) {
	if g = s.Group(name); g != nil {
		return g, false
	}
	if s.groups == nil {
		s.groups = new(groupSet)
	}
	g = &Group{EntriesRead: Unknown, name: strings.Clone(name), set: s.groups}
	s.groups.byName.Set(name, g)
	s.groups.memory += g.memoryUsage()
	return g, true
}

// Group returns the group with a name, or nil, in O(len(name)).
func (s *Stream) Group(name string) *Group {
	if s.groups == nil {
		return nil
	}
	g, _ := s.groups.byName.Get(name)
	return g
}

// GroupCount returns the number of groups, in O(1).
func (s *Stream) GroupCount() int {
	if s.groups == nil {
		return 0
	}
	return s.groups.byName.Len()
}

// Groups yields the groups by name. None may be added or deleted meanwhile.
func (s *Stream) Groups() iter.Seq[*Group] {
	return func(yield func(*Group) bool) {
		if s.groups != nil {
			values(s.groups.byName.All())(yield)
		}
	}
}

// values leaves out the keys of a walk through a tree.
func values[V any](tree iter.Seq2[string, V]) iter.Seq[V] {
	return func(yield func(V) bool) {
		tree(func(_ string, v V) bool { return yield(v) })
	}
}

// DeleteGroup removes a group with its consumers and pending entries, and reports
// whether there was one, in O(consumers).
func (s *Stream) DeleteGroup(name string) bool {
	g := s.Group(name)
	if g == nil {
		return false
	}
	s.groups.byName.Delete(name)
	s.groups.memory -= g.measure()
	g.set = new(groupSet) // so that a caller who kept g cannot upset the stream's count
	if s.groups.byName.Len() == 0 {
		s.groups = nil
	}
	return true
}

// Name returns the group's name, in O(1).
func (g *Group) Name() string { return g.name }

// AddConsumer returns the consumer with a name, in O(len(name)), and reports whether
// it had to add it.
func (g *Group) AddConsumer(name string) (c *Consumer, added bool) {
	if c = g.Consumer(name); c != nil {
		return c, false
	}
	c = &Consumer{name: strings.Clone(name), group: g}
	g.set.memory -= g.memoryUsage()
	g.consumers.Set(name, c)
	g.set.memory += g.memoryUsage() + c.memoryUsage()
	return c, true
}

// Consumer returns the consumer with a name, or nil, in O(len(name)).
func (g *Group) Consumer(name string) *Consumer {
	c, _ := g.consumers.Get(name)
	return c
}

// ConsumerCount returns the number of consumers, in O(1).
func (g *Group) ConsumerCount() int { return g.consumers.Len() }

// Consumers yields the consumers by name. None may be added or deleted meanwhile.
func (g *Group) Consumers() iter.Seq[*Consumer] { return values(g.consumers.All()) }

// DeleteConsumer removes a consumer and reports whether there was one, in O(its
// pending entries). They stop being pending, so nobody can claim them.
func (g *Group) DeleteConsumer(name string) bool {
	c := g.Consumer(name)
	if c == nil {
		return false
	}
	g.set.memory -= g.memoryUsage() + c.memoryUsage()
	for key := range c.pending.byID.All() {
		g.pending.byID.Delete(key)
	}
	g.consumers.Delete(name)
	g.set.memory += g.memoryUsage()
	c.group, c.pending = nil, PendingList{}
	return true
}

// Name returns the consumer's name, in O(1).
func (c *Consumer) Name() string { return c.name }

func (set *groupSet) memoryUsage() int {
	if set == nil {
		return 0
	}
	return groupSetSize + set.byName.MemoryUsage() + set.memory
}

// memoryUsage leaves out the consumers, so that it takes O(1).
func (g *Group) memoryUsage() int {
	return groupSize + heapsize.Bytes(len(g.name)) + g.consumers.MemoryUsage() +
		g.pending.byID.MemoryUsage() + g.pending.Len()*pendingSize
}

func (c *Consumer) memoryUsage() int {
	return consumerSize + heapsize.Bytes(len(c.name)) + c.pending.byID.MemoryUsage()
}

// measure works out afresh what set.memory keeps track of.
func (set *groupSet) measure() (memory int) {
	for _, g := range set.byName.All() {
		memory += g.measure()
	}
	return memory
}

// measure returns the memory of the group with its consumers.
func (g *Group) measure() int {
	memory := g.memoryUsage()
	for _, c := range g.consumers.All() {
		memory += c.memoryUsage()
	}
	return memory
}

func (set *groupSet) clone() *groupSet {
	if set == nil {
		return nil
	}
	c := new(groupSet)
	c.byName = *set.byName.CloneFunc(func(g *Group) *Group { return g.cloneInto(c) })
	c.memory = c.measure()
	return c
}

func (g *Group) cloneInto(set *groupSet) *Group {
	group := &Group{LastID: g.LastID, EntriesRead: g.EntriesRead, name: g.name, set: set}
	group.consumers = *g.consumers.CloneFunc(func(c *Consumer) *Consumer {
		consumer := &Consumer{SeenTime: c.SeenTime, ActiveTime: c.ActiveTime, name: c.name, group: group}
		consumer.pending.byID = *c.pending.byID.CloneFunc(func(p *Pending) *Pending {
			p = new(*p)
			p.Consumer = consumer
			group.pending.byID.Set(p.ID.key(), p)
			return p
		})
		return consumer
	})
	return group
}
