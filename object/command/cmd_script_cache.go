package command

import (
	"container/list"
	"strings"
	"sync"

	"github.com/marrow/marrow/internal/lua"
)

// An arrival is how a script came to be cached. Each kind has a share of its
// own, so that a client which makes up a new script for every EVAL cannot push
// out those that others have loaded.
type arrival int

const (
	evaluated arrival = iota // by EVAL
	loaded                   // by SCRIPT LOAD
)

// The most scripts in a share of the cache, and the most bytes of their source.
const (
	maxCachedScripts = 2000
	maxCachedSource  = 4 << 20
)

// A scriptCache holds compiled scripts. Past its limits it drops the least
// recently used, and a client that then gets NOSCRIPT sends the source again.
type scriptCache struct {
	mu       sync.Mutex
	byDigest map[string]*cachedScript
	shares   [2]struct { // by arrival
		recency list.List // of digests, the most recently used first
		bytes   int
	}
}

type cachedScript struct {
	script *lua.Script
	size   int
	how    arrival
	place  *list.Element
}

// find takes a digest in any letter case, and returns nil if there is no such script.
func (c *scriptCache) find(digest string) *lua.Script {
	c.mu.Lock()
	defer c.mu.Unlock()
	cached := c.byDigest[digest]
	if cached == nil {
		cached = c.byDigest[strings.ToLower(digest)]
	}
	if cached == nil {
		return nil
	}
	c.shares[cached.how].recency.MoveToFront(cached.place)
	return cached.script
}

func (c *scriptCache) add(script *lua.Script, size int, how arrival) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byDigest == nil {
		c.byDigest = map[string]*cachedScript{}
	}
	c.remove(script.SHA)
	share := &c.shares[how]
	c.byDigest[script.SHA] = &cachedScript{script, size, how, share.recency.PushFront(script.SHA)}
	for share.bytes += size; share.recency.Len() > maxCachedScripts || share.bytes > maxCachedSource; {
		oldest, _ := share.recency.Back().Value.(string)
		c.remove(oldest)
	}
}

func (c *scriptCache) remove(digest string) {
	if cached := c.byDigest[digest]; cached != nil {
		c.shares[cached.how].recency.Remove(cached.place)
		c.shares[cached.how].bytes -= cached.size
		delete(c.byDigest, digest)
	}
}

func (c *scriptCache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for digest := range c.byDigest {
		c.remove(digest)
	}
}

func (c *scriptCache) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.byDigest)
}
