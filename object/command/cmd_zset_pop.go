package command

import (
	"context"
	"time"

	"github.com/marrow/marrow/object"
)

func zpop(pop func(db *object.DB, key string, count int) ([]object.Z, error)) func(*call) {
	return func(c *call) {
		key := c.next()
		c.failIf(c.left() > 1, syntaxError)
		if c.more() {
			members, err := pop(c.db, key, c.atLeast(0, mustBePositive))
			c.replyZs(members, err, true)
			return
		}
		// Without a count the reply is flat, even in RESP3.
		members, err := pop(c.db, key, 1)
		c.check(err)
		c.out.Array(2 * len(members))
		for _, m := range members {
			c.writeZ(m)
		}
	}
}

func zmpop(c *call) {
	keys, end, count := c.zmpopArgs()
	key, members, err := c.db.ZMPop(end, count, keys...)
	if !c.found(err) {
		c.out.NullArray()
		return
	}
	c.writeZMPop(key, members)
}

func (c *call) zmpopArgs() (keys []string, end object.ZEnd, count int) {
	keys = c.take(c.atLeast(1, "ERR numkeys should be greater than 0"))
	switch c.keyword() {
	case "MIN":
		end = object.ZMin
	case "MAX":
		end = object.ZMax
	default:
		c.fail(syntaxError)
	}
	count = 1
	if c.acceptWith("COUNT", 1) {
		count = c.atLeast(1, "ERR count should be greater than 0")
	}
	c.end()
	return keys, end, count
}

func (c *call) writeZMPop(key string, members []object.Z) {
	c.out.Array(2)
	c.out.Bulk(key)
	c.out.Array(len(members))
	for _, m := range members {
		c.out.Array(2)
		c.writeZ(m)
	}
}

func bzpop(end object.ZEnd) func(*call) {
	return func(c *call) {
		keys := c.take(c.left() - 1)
		c.zsetWait(c.timeout(), keys, end, 1, func(key string, members []object.Z) {
			c.out.Array(3)
			c.out.Bulk(key)
			c.writeZ(members[0])
		})
	}
}

func bzmpop(c *call) {
	timeout := c.next()
	keys, end, count := c.zmpopArgs()
	c.zsetWait(c.parseTimeout(timeout), keys, end, count, c.writeZMPop)
}

// zsetWait runs a blocking pop, and replies with what it got, or with null.
func (c *call) zsetWait(timeout time.Duration, keys []string, end object.ZEnd, count int, reply func(string, []object.Z)) {
	var (
		key     string
		members []object.Z
	)
	served := c.block(timeout, func(ctx context.Context) (err error) {
		key, members, err = c.db.BZMPop(ctx, end, count, keys...)
		return err
	})
	if served {
		reply(key, members)
	} else {
		c.out.NullArray()
	}
}
