package command

import (
	"math"
	"slices"

	"github.com/marrow/marrow/object"
)

func xdel(c *call) {
	key := c.next()
	ids := c.streamIDs()
	if c.more() {
		c.failIf(c.streamExists(key), invalidStreamID)
		c.writeInt(0)
		return
	}
	c.replyInt(c.db.XDel(key, ids...))
}

func xdelex(c *call) {
	key := c.next()
	deleteEntries(c, func() bool { return c.streamExists(key) }, func(mode object.XRefMode, ids []object.StreamID) ([]object.XDelResult, error) {
		return c.db.XDelEx(key, mode, ids...)
	})
}

func xackdel(c *call) {
	key, group := c.next(), c.next()
	deleteEntries(c, func() bool { return c.groupExists(key, group) }, func(mode object.XRefMode, ids []object.StreamID) ([]object.XDelResult, error) {
		return c.db.XAckDel(key, group, mode, ids...)
	})
}

// deleteEntries is the rest of XDELEX or XACKDEL. A bad ID is an error only if the
// command's target exists.
func deleteEntries(c *call, exists func() bool, run func(object.XRefMode, []object.StreamID) ([]object.XDelResult, error)) {
	var (
		mode  object.XRefMode
		texts []string
	)
	c.parseAfterLookUp(func() { exists() }, func() { mode, texts = deletionOptions(c) })
	ids := make([]object.StreamID, len(texts))
	for i, text := range texts {
		var ok bool
		if ids[i], ok = streamIDOf(text, 0); !ok {
			c.failIf(exists(), invalidStreamID)
			c.writeDeletions(slices.Repeat([]object.XDelResult{object.XDelNotFound}, len(ids)))
			return
		}
	}
	results, err := run(mode, ids)
	c.check(err)
	c.writeDeletions(results)
}

func deletionOptions(c *call) (mode object.XRefMode, ids []string) {
	var refs refModeOption
	for c.more() {
		if refs.accept(c) {
			continue
		}
		c.failIf(!c.acceptWith("IDS", 1), syntaxError)
		n := c.intIn(1, math.MaxInt64, "ERR Number of IDs must be a positive integer")
		c.failIf(n > c.left(), "ERR The `numids` parameter must match the number of arguments")
		ids = c.take(n)
	}
	c.failIf(ids == nil, "ERR IDS option is required")
	return refs.mode, ids
}

func (c *call) writeDeletions(results []object.XDelResult) {
	c.out.Array(len(results))
	for _, result := range results {
		c.out.Int(int64(result))
	}
}

// A refModeOption is KEEPREF, DELREF or ACKED, of which a command takes one.
type refModeOption struct {
	mode  object.XRefMode
	given bool
}

// accept reads the option, if it comes next and is the first.
func (o *refModeOption) accept(c *call) bool {
	switch {
	case o.given:
		return false
	case c.accept("DELREF"):
		o.mode = object.XDelRef
	case c.accept("ACKED"):
		o.mode = object.XAcked
	case !c.accept("KEEPREF"):
		return false
	}
	o.given = true
	return true
}
