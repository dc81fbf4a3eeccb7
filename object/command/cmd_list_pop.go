package command

import (
	"context"
	"time"

	"github.com/marrow/marrow/object"
)

func lpop(c *call) { c.listPop((*object.DB).LPop, (*object.DB).LPopCount) }
func rpop(c *call) { c.listPop((*object.DB).RPop, (*object.DB).RPopCount) }

func (c *call) listPop(one func(*object.DB, string) (string, error), several func(*object.DB, string, int) ([]string, error)) {
	switch key := c.next(); c.left() {
	case 0:
		c.replyString(one(c.db, key))
	case 1:
		c.replyStrings(several(c.db, key, c.atLeast(0, mustBePositive)))
	default:
		c.failArity()
	}
}

// listEnd reads LEFT or RIGHT.
func (c *call) listEnd() object.ListEnd {
	if c.accept("LEFT") {
		return object.ListLeft
	}
	c.failIf(!c.accept("RIGHT"), syntaxError)
	return object.ListRight
}

func bpop(end object.ListEnd) func(*call) {
	return func(c *call) {
		keys := c.take(c.left() - 1)
		if key, values, served := c.listWait(c.timeout(), keys, end, 1); served {
			c.writeStrings([]string{key, values[0]})
		}
	}
}

func lmpop(c *call) {
	keys, end, count := c.lmpopArgs()
	if key, values, err := c.db.LMPop(end, count, keys...); c.found(err) {
		c.writeLMPop(key, values)
	} else {
		c.out.NullArray()
	}
}

func blmpop(c *call) {
	timeout := c.next()
	keys, end, count := c.lmpopArgs()
	if key, values, served := c.listWait(c.parseTimeout(timeout), keys, end, count); served {
		c.writeLMPop(key, values)
	}
}

func (c *call) lmpopArgs() (keys []string, end object.ListEnd, count int) {
	keys = c.take(c.atLeast(1, "ERR numkeys should be greater than 0"))
	end, count = c.listEnd(), 1
	if c.acceptWith("COUNT", 1) {
		count = c.atLeast(1, "ERR count should be greater than 0")
	}
	c.end()
	return keys, end, count
}

func (c *call) writeLMPop(key string, values []string) {
	c.out.Array(2)
	c.out.Bulk(key)
	c.writeStrings(values)
}

// listWait runs a blocking pop, and replies null if it is not served.
func (c *call) listWait(timeout time.Duration, keys []string, end object.ListEnd, count int) (key string, values []string, served bool) {
	served = c.block(timeout, func(ctx context.Context) (err error) {
		key, values, err = c.db.BLMPop(ctx, end, count, keys...)
		return err
	})
	if !served {
		c.out.NullArray()
	}
	return key, values, served
}

func lmove(c *call) { c.replyString(c.db.LMove(c.next(), c.next(), c.listEnd(), c.listEnd())) }

func rpoplpush(c *call) {
	c.replyString(c.db.LMove(c.next(), c.next(), object.ListRight, object.ListLeft))
}

func blmove(c *call) { c.moveWait(c.next(), c.next(), c.listEnd(), c.listEnd(), c.timeout()) }

func brpoplpush(c *call) {
	c.moveWait(c.next(), c.next(), object.ListRight, object.ListLeft, c.timeout())
}

func (c *call) moveWait(source, destination string, from, to object.ListEnd, timeout time.Duration) {
	var moved string
	served := c.block(timeout, func(ctx context.Context) (err error) {
		moved, err = c.db.BLMove(ctx, source, destination, from, to)
		return err
	})
	switch {
	case served:
		c.out.Bulk(moved)
	case c.inTransaction:
		c.out.Null() // Redis replies as LMOVE would, where a timeout is a null array
	default:
		c.out.NullArray()
	}
}
