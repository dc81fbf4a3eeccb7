package command

import "github.com/marrow/marrow/object"

// xinfoDefaultCount is how many items of each list XINFO STREAM FULL shows.
const xinfoDefaultCount = 10

// idempotenceFields are what Redis 8.8 says of a stream that has had no idempotent
// XADD. Marrow has no such XADD, so that is every stream.
var idempotenceFields = []struct {
	name  string
	value int
}{{"idmp-duration", 100}, {"idmp-maxsize", 100}, {"pids-tracked", 0}, {"iids-tracked", 0}, {"iids-added", 0}, {"iids-duplicates", 0}}

func xinfoStream(c *call) {
	key := c.next()
	if c.more() {
		xinfoStreamFull(c, key)
		return
	}
	info, err := c.db.XInfoStream(key)
	c.check(err)
	xinfoBeginStream(c, info, 3)
	c.xinfoField("groups").writeInt(info.Groups)
	if info.Length == 0 {
		c.xinfoField("first-entry").out.Null()
		c.xinfoField("last-entry").out.Null()
	} else {
		c.xinfoField("first-entry").writeMessage(info.FirstEntry)
		c.xinfoField("last-entry").writeMessage(info.LastEntry)
	}
}

// xinfoField writes the name of a field, whose value is to follow.
func (c *call) xinfoField(name string) *call {
	c.out.Bulk(name)
	return c
}

// xinfoBeginStream begins a map with the fields that both forms have.
func xinfoBeginStream(c *call, info object.XInfoStream, moreFields int) {
	xinfoMap(c, 7+moreFields, len(idempotenceFields))
	c.xinfoField("length").writeInt(info.Length)
	c.xinfoField("radix-tree-keys").writeInt(info.RadixTreeKeys)
	c.xinfoField("radix-tree-nodes").writeInt(info.RadixTreeNodes)
	c.xinfoField("last-generated-id").writeStreamID(info.LastGeneratedID)
	c.xinfoField("max-deleted-entry-id").writeStreamID(info.MaxDeletedEntryID)
	c.xinfoField("entries-added").out.Int(info.EntriesAdded)
	c.xinfoField("recorded-first-entry-id").writeStreamID(info.RecordedFirstEntryID)
	if c.redis8() {
		for _, field := range idempotenceFields {
			c.xinfoField(field.name).writeInt(field.value)
		}
	}
}

// xinfoMap begins a map, to which Redis 8 adds some fields.
func xinfoMap(c *call, fields, newerFields int) {
	if c.redis8() {
		fields += newerFields
	}
	c.out.Map(fields)
}

func xinfoStreamFull(c *call, key string) {
	count := xinfoDefaultCount
	c.parseAfterLookUp(func() { c.failIf(!c.streamExists(key), noSuchKey) }, func() {
		if !c.accept("FULL") || c.more() && (c.left() != 2 || !c.accept("COUNT")) {
			c.failSubcommand()
		}
		if c.more() {
			if count = c.int(); count < 0 {
				count = xinfoDefaultCount
			}
		}
	})
	full, err := c.streams().XInfoStreamFull(key, count)
	c.check(err)
	xinfoBeginStream(c, full.Info, 2)
	c.xinfoField("entries").writeMessages(full.Entries)
	c.xinfoField("groups").out.Array(len(full.Groups))
	for _, g := range full.Groups {
		xinfoMap(c, 7, 1)
		c.xinfoField("name").out.Bulk(g.Info.Name)
		xinfoProgress(c, g.Info)
		c.xinfoField("pel-count").writeInt(g.Info.Pending)
		if c.redis8() {
			c.xinfoField("nacked-count").writeInt(0) // there is no XNACK
		}
		xinfoPending(c, g.Pending, true)
		c.xinfoField("consumers").out.Array(len(g.Consumers))
		for _, consumer := range g.Consumers {
			xinfoConsumerFull(c, consumer)
		}
	}
}

func xinfoConsumerFull(c *call, consumer object.XInfoConsumerFull) {
	info := consumer.Info
	xinfoMap(c, 4, 1)
	c.xinfoField("name").out.Bulk(info.Name)
	c.xinfoField("seen-time").out.Int(info.SeenTime.UnixMilli())
	switch {
	case !c.redis8():
	case info.Inactive < 0:
		c.xinfoField("active-time").out.Int(-1)
	default:
		c.xinfoField("active-time").out.Int(info.ActiveTime.UnixMilli())
	}
	c.xinfoField("pel-count").writeInt(info.Pending)
	xinfoPending(c, consumer.Pending, false)
}

// xinfoProgress writes the three fields that say how far a group has read.
func xinfoProgress(c *call, g object.XInfoGroup) {
	countOrNull := func(name string, n int64, known bool) {
		if c.out.Bulk(name); known {
			c.out.Int(n)
		} else {
			c.out.Null()
		}
	}
	c.xinfoField("last-delivered-id").writeStreamID(g.LastDeliveredID)
	countOrNull("entries-read", g.EntriesRead, g.EntriesRead != -1)
	countOrNull("lag", g.Lag, g.LagKnown)
}

// xinfoPending writes the field that lists the first few pending entries.
func xinfoPending(c *call, entries []object.XPendingEntry, withConsumer bool) {
	c.xinfoField("pending").out.Array(len(entries))
	for _, e := range entries {
		if withConsumer {
			c.out.Array(4)
			c.writeStreamID(e.ID)
			c.out.Bulk(e.Consumer)
		} else {
			c.out.Array(3)
			c.writeStreamID(e.ID)
		}
		c.out.Int(e.DeliveryTime.UnixMilli())
		c.out.Int(e.RetryCount)
	}
}

func xinfoGroups(c *call) {
	groups, err := c.streams().XInfoGroups(c.next())
	c.check(err)
	c.out.Array(len(groups))
	for _, g := range groups {
		c.out.Map(6)
		c.xinfoField("name").out.Bulk(g.Name)
		c.xinfoField("consumers").writeInt(g.Consumers)
		c.xinfoField("pending").writeInt(g.Pending)
		xinfoProgress(c, g)
	}
}

func xinfoConsumers(c *call) {
	key, group := c.next(), c.next()
	c.translate(object.ErrNoGroup, noGroupInKey(key, group))
	consumers, err := c.db.XInfoConsumers(key, group)
	c.check(err)
	c.out.Array(len(consumers))
	for _, consumer := range consumers {
		xinfoMap(c, 3, 1)
		c.xinfoField("name").out.Bulk(consumer.Name)
		c.xinfoField("pending").writeInt(consumer.Pending)
		c.xinfoField("idle").out.Int(consumer.Idle.Milliseconds())
		if c.redis8() {
			c.xinfoField("inactive").out.Int(consumer.Inactive.Milliseconds())
		}
	}
}
