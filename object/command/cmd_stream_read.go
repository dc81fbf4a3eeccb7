package command

import (
	"context"
	"errors"
	"time"

	"github.com/marrow/marrow/object"
)

// xreadKeys finds the keys after STREAMS, stepping over the options so that a
// group or a consumer may have that name.
var xreadKeys = keySpec{find: func(args []string) []string {
	for i := 1; i < len(args); i++ {
		switch upper(args[i]) {
		case "BLOCK", "COUNT":
			i++
		case "GROUP":
			i += 2
		case "NOACK":
		case "STREAMS":
			if rest := args[i+1:]; len(rest) > 0 && len(rest)%2 == 0 {
				return rest[: len(rest)/2 : len(rest)/2]
			}
			return nil
		default:
			return nil
		}
	}
	return nil
}}

// xreadOptions are the arguments of XREAD and XREADGROUP, with the IDs as text.
type xreadOptions struct {
	group, consumer string
	hasGroup, noAck bool
	count           int
	block           bool
	timeout         time.Duration
	keys, ids       []string
}

func xreadOptionsOf(c *call, forGroup bool) (o xreadOptions) {
	for !c.acceptWith("STREAMS", 1) {
		switch {
		case c.acceptWith("BLOCK", 1):
			c.failIf(c.inScript && !c.redis8(), "ERR "+c.args[0]+" command is not allowed with BLOCK option from scripts")
			o.block, o.timeout = true, c.timeoutMillis()
		case c.acceptWith("COUNT", 1):
			o.count = c.int()
		case c.acceptWith("GROUP", 2):
			c.failIf(!forGroup, "ERR The GROUP option is only supported by XREADGROUP. You called XREAD instead.")
			o.hasGroup, o.group, o.consumer = true, c.next(), c.next()
		case c.accept("NOACK"):
			c.failIf(!forGroup, "ERR The NOACK option is only supported by XREADGROUP. You called XREAD instead.")
			o.noAck = true
		default:
			c.fail(syntaxError)
		}
	}
	if c.left()%2 != 0 {
		name, choices := "XREAD", "an ID or '$'"
		if c.redis8() && forGroup {
			name, choices = "'xreadgroup'", "an ID or '>'"
		} else if c.redis8() {
			name, choices = "'xread'", "an ID, '+', or '$'"
		}
		c.failf("ERR Unbalanced %s list of streams: for each stream key %s must be specified.", name, choices)
	}
	c.failIf(forGroup && !o.hasGroup, "ERR Missing GROUP option for XREADGROUP")
	o.keys = c.take(c.left() / 2)
	o.ids = c.rest()
	return o
}

// lookUp fails as Redis would on one of the first n streams.
func (o *xreadOptions) lookUp(c *call, n int) {
	for _, key := range o.keys[:n] {
		if !o.hasGroup {
			c.streamExists(key)
		} else if !c.groupExists(key, o.group) {
			o.failNoGroup(c, key)
		}
	}
}

func (o *xreadOptions) failNoGroup(c *call, key string) {
	c.fail(noKeyOrGroup(key, o.group) + " in XREADGROUP with GROUP option")
}

func xread(c *call) {
	o := xreadOptionsOf(c, false)
	args := object.XReadArgs{Count: o.count, Block: o.block}
	c.parseAfterLookUp(func() { o.lookUp(c, len(args.Streams)+1) }, func() {
		for i, id := range o.ids {
			c.failIf(id == ">", "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.")
			from := object.XReadFrom{Key: o.keys[i], Latest: id == "$", LastEntry: id == "+"}
			if !from.Latest && !from.LastEntry {
				from.After = c.parseStreamID(id, 0)
			}
			args.Streams = append(args.Streams, from)
		}
	})
	o.reply(c, func(ctx context.Context) ([]object.XStream, error) { return c.streams().XReadArgs(ctx, args) })
}

func xreadgroup(c *call) {
	o := xreadOptionsOf(c, true)
	args := object.XReadGroupArgs{Group: o.group, Consumer: o.consumer, Count: o.count, Block: o.block, NoAck: o.noAck}
	c.parseAfterLookUp(func() { o.lookUp(c, len(args.Streams)+1) }, func() {
		for i, id := range o.ids {
			if id == "$" || id == "+" && c.redis8() {
				c.failf("ERR The %[1]s ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer "+
					"by specifying a proper ID, or use the > ID to get new messages. The %[1]s ID would just return an empty result set.", id)
			}
			from := object.XReadGroupFrom{Key: o.keys[i]}
			// To Redis, ">" is another way to write the greatest ID.
			if id != ">" && c.parseStreamID(id, 0) != object.MaxStreamID() {
				from.History, from.After = true, c.parseStreamID(id, 0)
			}
			args.Streams = append(args.Streams, from)
		}
	})
	o.reply(c, func(ctx context.Context) ([]object.XStream, error) { return c.streams().XReadGroupArgs(ctx, args) })
}

func (o *xreadOptions) reply(c *call, read func(context.Context) ([]object.XStream, error)) {
	var (
		streams []object.XStream
		noGroup bool
	)
	attempt := func(ctx context.Context) (err error) {
		streams, err = read(ctx)
		// Redis 7.0 has texts of its own for a group lost during the wait. Redis 8 runs the command again.
		lost := errors.Is(err, object.ErrGroupDestroyed) || errors.Is(err, object.ErrStreamDeleted)
		if noGroup = errors.Is(err, object.ErrNoGroup) && (!lost || c.redis8()); noGroup {
			return nil
		}
		return err
	}
	var served bool
	if o.block {
		served = c.block(o.timeout, attempt)
	} else {
		served = c.found(attempt(context.Background()))
	}
	switch {
	case noGroup:
		o.lookUp(c, len(o.keys)) // to name the key
		o.failNoGroup(c, o.keys[0])
	case served:
		c.writeStreams(streams)
	default:
		c.out.NullArray()
	}
}

// writeStreams writes a map in RESP3, and an array of pairs in RESP2.
func (c *call) writeStreams(streams []object.XStream) {
	if c.out.RESP3 {
		c.out.Map(len(streams))
	} else {
		c.out.Array(len(streams))
	}
	for _, s := range streams {
		if !c.out.RESP3 {
			c.out.Array(2)
		}
		c.out.Bulk(s.Key)
		c.writeMessages(s.Messages)
	}
}
