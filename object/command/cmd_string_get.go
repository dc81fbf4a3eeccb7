package command

import (
	"slices"

	"github.com/marrow/marrow/internal/base/alias"
)

// GET and MGET are most of what a cache is asked, so they allocate nothing.

func get(c *call) {
	key := c.next()
	c.foundOrNull(c.out.BulkFrom(func(dst []byte) ([]byte, error) { return c.db.GetAppend(dst, key) }))
}

// A batch is the buffers that a session keeps for MGET's values.
type batch struct {
	values [32][]byte
	found  [32]bool
}

// keptValue is the largest buffer that a batch keeps for next time.
const keptValue = 512

// mget reads few and different keys as a batch. A batch copies a value each time
// that its key is named, which would let a short request take gigabytes.
func mget(c *call) {
	keys := c.rest()
	if len(keys) > len(batch{}.values) || hasRepeats(keys) {
		found, err := c.db.MGet(keys...)
		c.check(err)
		c.writeFound(keys, found)
		return
	}
	if c.session.batch == nil {
		c.session.batch = new(batch)
	}
	b := c.session.batch
	c.check(c.db.MGetInto(b.values[:], b.found[:], keys...))
	c.out.Array(len(keys))
	for i, value := range b.values[:len(keys)] {
		if b.found[i] {
			c.out.Bulk(alias.String(value))
		} else {
			c.out.Null()
		}
		if cap(value) > keptValue {
			b.values[i] = nil
		}
	}
}

func hasRepeats(keys []string) bool {
	for i, key := range keys {
		if slices.Contains(keys[:i], key) {
			return true
		}
	}
	return false
}
