package command

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/marrow/marrow/object"
)

const xgroupNeedsKey = "ERR The XGROUP subcommand requires the key to exist. " +
	"Note that for CREATE you may want to use the MKSTREAM option to create an empty stream automatically."

func noKeyOrGroup(key, group string) string {
	return fmt.Sprintf("NOGROUP No such key '%s' or consumer group '%s'", quotable(key, len(key)), quotable(group, len(group)))
}

func noGroupInKey(key, group string) string {
	return fmt.Sprintf("NOGROUP No such consumer group '%s' for key name '%s'", quotable(group, len(group)), quotable(key, len(key)))
}

// groupExists fails if the key holds something other than a stream.
func (c *call) groupExists(key, group string) bool {
	_, err := c.db.XPendingArgs(key, object.XPendingArgs{Group: group, Start: object.MaxStreamID()})
	return !errors.Is(err, object.ErrNoGroup) && c.found(err)
}

// checkGroup is check for a command that names a key and a group.
func (c *call) checkGroup(err error, key, group string) {
	if errors.Is(err, object.ErrNoGroup) {
		c.fail(noKeyOrGroup(key, group))
	}
	c.check(err)
}

// xgroupTarget reads the key and the group of an XGROUP subcommand.
func xgroupTarget(c *call) (key, group string) {
	key, group = c.next(), c.next()
	c.translate(object.ErrNotFound, xgroupNeedsKey)
	c.translate(object.ErrNoGroup, noGroupInKey(key, group))
	return key, group
}

func xgroupOptions(c *call, mayCreate bool) (args object.XGroupArgs) {
	for c.more() {
		switch {
		case mayCreate && c.accept("MKSTREAM"):
			args.MkStream = true
		case c.acceptWith("ENTRIESREAD", 1):
			n := c.int64()
			c.failIf(n < -1, "ERR value for ENTRIESREAD must be positive or -1")
			if args.EntriesRead = nil; n >= 0 {
				args.EntriesRead = &n
			}
		default:
			c.failSubcommand()
		}
	}
	return args
}

func xgroupCreate(c *call) {
	key, group := xgroupTarget(c)
	id := c.next()
	args := xgroupOptions(c, true)
	c.parseAfterLookUp(func() {
		if _, err := c.db.XInfoStream(key); !args.MkStream || !errors.Is(err, object.ErrNotFound) {
			c.check(err)
		}
	}, func() {
		if len(c.args) > 8 {
			c.failSubcommand()
		}
		if args.Latest = id == "$"; !args.Latest {
			args.After = c.parseStreamID(id, 0)
		}
	})
	c.replyOK(c.streams().XGroupCreateArgs(key, group, args))
}

func xgroupSetID(c *call) {
	key, group := xgroupTarget(c)
	id := c.next()
	args := xgroupOptions(c, false)
	c.parseAfterLookUp(func() {
		_, err := c.db.XInfoConsumers(key, group)
		c.check(err)
	}, func() {
		if len(c.args) > 7 {
			c.failSubcommand()
		}
		if args.Latest = id == "$"; !args.Latest {
			args.After = c.parseStreamBound(id, 0)
		}
	})
	c.replyOK(c.streams().XGroupSetIDArgs(key, group, args))
}

func xgroupCreateConsumer(c *call) {
	key, group := xgroupTarget(c)
	c.replyBool(c.streams().XGroupCreateConsumer(key, group, c.next()))
}

func xgroupDelConsumer(c *call) {
	key, group := xgroupTarget(c)
	c.replyInt(c.db.XGroupDelConsumer(key, group, c.next()))
}

func xack(c *call) {
	key, group := c.next(), c.next()
	ids := c.streamIDs()
	if c.more() {
		c.failIf(c.groupExists(key, group), invalidStreamID)
		c.writeInt(0)
		return
	}
	c.replyInt(c.db.XAck(key, group, ids...))
}

func xpending(c *call) {
	key, group := c.next(), c.next()
	if !c.more() {
		xpendingSummary(c, key, group)
		return
	}
	entries, err := c.db.XPendingArgs(key, xpendingOptions(c, group))
	c.checkGroup(err, key, group)
	c.out.Array(len(entries))
	for _, e := range entries {
		c.out.Array(4)
		c.writeStreamID(e.ID)
		c.out.Bulk(e.Consumer)
		c.out.Int(e.Idle.Milliseconds())
		c.out.Int(e.RetryCount)
	}
}

func xpendingOptions(c *call, group string) object.XPendingArgs {
	c.failIf(c.left() < 3 || c.left() > 6, syntaxError)
	args := object.XPendingArgs{Group: group}
	if c.accept("IDLE") {
		args.Idle = milliseconds(max(c.int64(), 0))
	}
	start, end := c.next(), c.next()
	args.Count = c.int()
	args.Start, args.End = c.parseStreamStart(start), c.parseStreamEnd(end)
	if c.more() {
		args.Consumer = new(c.next())
	}
	// Zeros that mean no limit to the keyspace mean an empty range here.
	if args.Count <= 0 || args.End == (object.StreamID{}) {
		args.Start, args.End = object.MaxStreamID(), object.StreamID{Seq: 1}
	}
	return args
}

func xpendingSummary(c *call, key, group string) {
	summary, err := c.db.XPending(key, group)
	c.checkGroup(err, key, group)
	c.out.Array(4)
	c.writeInt(summary.Count)
	if summary.Count == 0 {
		c.out.Null()
		c.out.Null()
		c.out.NullArray()
		return
	}
	c.writeStreamID(summary.Lower)
	c.writeStreamID(summary.Higher)
	c.out.Array(len(summary.Consumers))
	for _, consumer := range summary.Consumers {
		c.writeStrings([]string{consumer.Name, strconv.Itoa(consumer.Pending)})
	}
}

func xclaim(c *call) {
	key := c.next()
	args := object.XClaimArgs{Group: c.next(), Consumer: c.next()}
	c.parseAfterLookUp(func() { c.failIf(!c.groupExists(key, args.Group), noKeyOrGroup(key, args.Group)) }, func() {
		args.MinIdle = milliseconds(max(c.parseInt64Or(c.next(), "ERR Invalid min-idle-time argument for XCLAIM"), 0))
		args.IDs = c.streamIDs()
		for c.more() {
			xclaimOption(c, &args)
		}
	})
	claimed, err := c.streams().XClaimArgs(key, args)
	c.checkGroup(err, key, args.Group)
	c.writeClaimed(claimed, args.JustID)
}

func xclaimOption(c *call, args *object.XClaimArgs) {
	value := func(option string) int64 {
		return c.parseInt64Or(c.next(), "ERR Invalid "+option+" option argument for XCLAIM")
	}
	switch {
	case c.accept("FORCE"):
		args.Force = true
	case c.accept("JUSTID"):
		args.JustID = true
	case c.acceptWith("IDLE", 1):
		args.Time, args.Idle = time.Time{}, milliseconds(max(value("IDLE"), 0))
	case c.acceptWith("TIME", 1):
		args.Time, args.Idle = time.UnixMilli(value("TIME")), 0
	case c.acceptWith("RETRYCOUNT", 1):
		if args.RetryCount = new(value("RETRYCOUNT")); *args.RetryCount < 0 {
			args.RetryCount = nil
		}
	case c.acceptWith("LASTID", 1):
		args.LastID = c.streamID()
	default:
		option := c.next()
		c.failf("ERR Unrecognized XCLAIM option '%s'", quotable(option, len(option)))
	}
}

func xautoclaim(c *call) {
	key := c.next()
	args := object.XAutoClaimArgs{Group: c.next(), Consumer: c.next()}
	args.MinIdle = milliseconds(max(c.parseInt64Or(c.next(), "ERR Invalid min-idle-time argument for XAUTOCLAIM"), 0))
	args.Start = c.parseStreamStart(c.next())
	for c.more() {
		switch {
		case c.acceptWith("COUNT", 1):
			// Redis refuses a count of IDs whose bytes it could not count.
			args.Count = c.intIn(1, math.MaxInt64/16, "ERR COUNT must be > 0")
		case c.accept("JUSTID"):
			args.JustID = true
		default:
			c.fail(syntaxError)
		}
	}
	result, err := c.streams().XAutoClaimArgs(key, args)
	c.checkGroup(err, key, args.Group)
	c.out.Array(3)
	c.writeStreamID(result.Next)
	c.writeClaimed(result.Messages, args.JustID)
	c.out.Array(len(result.Deleted))
	for _, id := range result.Deleted {
		c.writeStreamID(id)
	}
}

func (c *call) writeClaimed(messages []object.XMessage, justID bool) {
	if !justID {
		c.writeMessages(messages)
		return
	}
	c.out.Array(len(messages))
	for _, m := range messages {
		c.writeStreamID(m.ID)
	}
}
