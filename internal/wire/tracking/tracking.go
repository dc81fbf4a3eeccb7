// Package tracking remembers which clients may have cached which keys, and tells
// them when those keys change. It is the table behind Redis's CLIENT TRACKING.
//
//	Remember(ann, "a")  ─▶  keys      "a" → ann       forgotten once ann is told
//	Follow(bob, "user:") ─▶ prefixes  "user:" → bob   kept until bob leaves
//
// As in Redis, a key is only a name: the same name in another database counts.
//
// Telling a client too much is harmless, and too little never is. So a table
// that is full makes room by telling the readers of some key that it changed.
package tracking

import (
	"slices"
	"strings"
	"sync"
)

// What a table may hold unless told otherwise, and the estimates that count
// toward its bytes.
const (
	DefaultMaxKeys = 1_000_000
	maxBytes       = 256 << 20
	bytesPerKey    = 120
	bytesPerReader = 60
)

// slice is the most keys that a long job handles under one holding of the lock,
// which every write to the keyspace needs.
const slice = 256

// An Invalidation tells a client to drop something from its cache.
type Invalidation struct {
	Key string
	All bool // every key

	// Broadcast says that the client follows Prefix, and need not have read Key.
	Broadcast bool
	Prefix    string
}

// A Client is one who caches. It belongs to one table.
type Client struct {
	// Tell is called with the table locked, and must not wait.
	Tell func(Invalidation)

	keys     map[*entry]struct{}
	prefixes []string
	writing  []string // sorted; see Table.Writing
}

// An entry is a key or a prefix, and the clients to tell about it.
type entry struct {
	name    string
	clients []*Client
}

// A Table is safe for concurrent use. The zero value is empty.
type Table struct {
	mu       sync.Mutex
	clients  map[*Client]struct{}
	keys     map[string]*entry
	readings int // the pairs of a key and a client
	bytes    int

	prefixes map[string]*entry
	lengths  map[int]int // how many prefixes have each length
}

// Counts are the sizes of a table, as INFO reports them.
type Counts struct{ Clients, Keys, Readings, Prefixes int }

// Counts returns the table's sizes.
func (t *Table) Counts() Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	return Counts{len(t.clients), len(t.keys), t.readings, len(t.prefixes)}
}

// Join adds a client, which from now on hears of every flush.
func (t *Table) Join(c *Client) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.clients == nil {
		t.clients, t.keys = map[*Client]struct{}{}, map[string]*entry{}
		t.prefixes, t.lengths = map[string]*entry{}, map[int]int{}
	}
	t.clients[c] = struct{}{}
}

// Leave removes a client, and all that only it needed.
func (t *Table) Leave(c *Client) {
	for t.forgetSome(c) {
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, prefix := range c.prefixes {
		if t.prefixes[prefix].remove(c) {
			delete(t.prefixes, prefix)
			if t.lengths[len(prefix)]--; t.lengths[len(prefix)] == 0 {
				delete(t.lengths, len(prefix))
			}
		}
	}
	c.prefixes = nil
	if delete(t.clients, c); len(t.clients) == 0 {
		t.clients, t.keys, t.prefixes, t.lengths = nil, nil, nil, nil // maps never shrink
	}
}

// forgetSome forgets a slice of a client's keys, and reports whether any is left.
func (t *Table) forgetSome(c *Client) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	done := 0
	for e := range c.keys {
		if done++; done > slice {
			return true
		}
		t.uncount(c, e)
		if e.remove(c) {
			t.drop(e)
		}
	}
	return false
}

// remove reports whether c was the entry's last client.
func (e *entry) remove(c *Client) bool {
	i := slices.Index(e.clients, c)
	e.clients = slices.Delete(e.clients, i, i+1)
	return len(e.clients) == 0
}

func (t *Table) uncount(c *Client, e *entry) {
	delete(c.keys, e)
	t.readings--
	t.bytes -= bytesPerReader
}

func (t *Table) drop(e *entry) {
	delete(t.keys, e.name)
	t.bytes -= len(e.name) + bytesPerKey
}

// Remember notes that a client that has joined is reading a key, and keeps the
// table to maxKeys keys, or to any number if that is 0.
func (t *Table) Remember(c *Client, key string, maxKeys int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e := t.keys[key]
	if e == nil {
		e = &entry{name: strings.Clone(key)}
		t.keys[e.name] = e
		t.bytes += len(key) + bytesPerKey
	}
	if _, known := c.keys[e]; !known {
		if c.keys == nil {
			c.keys = map[*entry]struct{}{}
		}
		c.keys[e], e.clients = struct{}{}, append(e.clients, c)
		t.readings++
		t.bytes += bytesPerReader
	}
	t.evict(maxKeys)
}

// Trim makes a table fit a limit that has been lowered.
func (t *Table) Trim(maxKeys int64) {
	for over := true; over; {
		t.mu.Lock()
		over = t.evict(maxKeys)
		t.mu.Unlock()
	}
}

// evict invalidates up to a slice of keys, taken at random, and reports whether
// the table is still too large.
func (t *Table) evict(maxKeys int64) bool {
	over := func() bool { return t.bytes > maxBytes || maxKeys > 0 && int64(len(t.keys)) > maxKeys }
	if !over() {
		return false
	}
	done := 0
	for _, e := range t.keys {
		if done++; done > slice || !over() {
			break
		}
		t.invalidate(e, false)
	}
	return over()
}

// Confirm tells a client that a key has changed, unless it is still remembered.
// It is for a read that waited, and so may have been overtaken by an invalidation.
func (t *Table) Confirm(c *Client, key string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, known := c.keys[t.keys[key]]; !known {
		c.Tell(Invalidation{Key: strings.Clone(key)})
	}
}

// Follow has a client that has joined told of every key that begins with prefix.
func (t *Table) Follow(c *Client, prefix string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e := t.prefixes[prefix]
	if e == nil {
		e = &entry{name: strings.Clone(prefix)}
		t.prefixes[e.name] = e
		t.lengths[len(prefix)]++
	}
	if !slices.Contains(e.clients, c) {
		e.clients, c.prefixes = append(e.clients, c), append(c.prefixes, e.name)
	}
}

// Prefixes returns what a client follows, sorted.
func (t *Table) Prefixes(c *Client) []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Sorted(slices.Values(c.prefixes))
}

// Writing says that changes to keys are a client's own until the next call, so
// that it is not told of them. The client must hold the keys' locks meanwhile.
func (t *Table) Writing(c *Client, keys []string) {
	keys = slices.Sorted(slices.Values(keys))
	t.mu.Lock()
	defer t.mu.Unlock()
	c.writing = keys
}

func (c *Client) isWriting(key string) bool {
	_, found := slices.BinarySearch(c.writing, key)
	return found
}

// Changed tells the readers of a key, and the followers of its prefixes. It keeps
// key. It costs one look-up, and one for each length that a prefix has.
func (t *Table) Changed(key string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.keys[key]; e != nil {
		t.invalidate(e, true)
	}
	for length := range t.lengths {
		if length > len(key) || t.prefixes[key[:length]] == nil {
			continue
		}
		e := t.prefixes[key[:length]]
		for _, c := range e.clients {
			if !c.isWriting(key) {
				c.Tell(Invalidation{Key: key, Broadcast: true, Prefix: e.name})
			}
		}
	}
}

func (t *Table) invalidate(e *entry, exceptWriter bool) {
	for _, c := range e.clients {
		t.uncount(c, e)
		if !exceptWriter || !c.isWriting(e.name) {
			c.Tell(Invalidation{Key: e.name})
		}
	}
	t.drop(e)
}

// AllChanged tells every client to drop everything, and forgets every key.
func (t *Table) AllChanged() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for c := range t.clients {
		c.keys = nil
		c.Tell(Invalidation{All: true})
	}
	t.keys, t.readings, t.bytes = map[string]*entry{}, 0, 0
}
