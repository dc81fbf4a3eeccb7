package command

import (
	"math"
	"time"

	"github.com/marrow/marrow/object"
)

// A timeForm is one of the four ways in which a command spells a deadline.
type timeForm struct {
	unit     int64 // in milliseconds
	absolute bool
}

var (
	inSeconds      = timeForm{1000, false}
	inMilliseconds = timeForm{1, false}
	atSeconds      = timeForm{1000, true}
	atMilliseconds = timeForm{1, true}
)

// origin returns the Unix milliseconds that a form counts from.
func (c *call) origin(form timeForm) int64 {
	if form.absolute {
		return 0
	}
	return c.db.Now().UnixMilli()
}

// deadline returns a time, not a Duration, which could not hold all that Redis takes.
func (c *call) deadline(form timeForm, n int64) time.Time {
	origin := c.origin(form)
	if n < math.MinInt64/form.unit || n > (math.MaxInt64-max(origin, 0))/form.unit {
		c.failExpiry()
	}
	return time.UnixMilli(origin + n*form.unit)
}

func (c *call) positiveDeadline(form timeForm, text string) time.Time {
	n := c.parseInt64(text)
	if n <= 0 {
		c.failExpiry()
	}
	return c.deadline(form, n)
}

func (c *call) failExpiry() { c.failf("ERR invalid expire time in '%s' command", c.entry.name) }

func expire(form timeForm) func(*call) {
	return func(c *call) {
		key, text := c.next(), c.next()
		args := c.expireConditions()
		args.ExpireAt = c.deadline(form, c.parseInt64(text))
		c.replyBool(c.db.ExpireArgs(key, args))
	}
}

func (c *call) expireConditions() (args object.ExpireArgs) {
	var nx, xx, gt, lt bool
	for c.more() {
		switch {
		case c.accept("NX"):
			nx, args.Condition = true, object.IfAbsent
		case c.accept("XX"):
			xx, args.Condition = true, object.IfPresent
		case c.accept("GT"):
			gt, args.Comparison = true, object.IfGreater
		case c.accept("LT"):
			lt, args.Comparison = true, object.IfLess
		default:
			c.failf("ERR Unsupported option %s", quotable(c.next(), math.MaxInt))
		}
	}
	c.failIf(nx && (xx || gt || lt), "ERR NX and XX, GT or LT options at the same time are not compatible")
	c.failIf(gt && lt, "ERR GT and LT options at the same time are not compatible")
	return args
}

// ttl replies with a key's deadline in some form, rounded to its unit.
func ttl(form timeForm) func(*call) {
	return func(c *call) {
		origin := c.origin(form)
		at, expires, err := c.db.ExpireTime(c.next())
		switch {
		case !c.found(err):
			c.out.Int(-2)
		case !expires:
			c.out.Int(-1)
		default:
			c.out.Int(int64(uint64(max(at.UnixMilli()-origin, 0)+form.unit/2) / uint64(form.unit)))
		}
	}
}

func persist(c *call) { c.replyBool(c.db.Persist(c.next())) }
