package command

import "github.com/marrow/marrow/object"

// xinfoDefaultCount is how many items of each list XINFO STREAM FULL shows.
const xinfoDefaultCount = 10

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
	c.out.Map(7 + moreFields)
	c.xinfoField("length").writeInt(info.Length)
	c.xinfoField("radix-tree-keys").writeInt(info.RadixTreeKeys)
	c.xinfoField("radix-tree-nodes").writeInt(info.RadixTreeNodes)
	c.xinfoField("last-generated-id").writeStreamID(info.LastGeneratedID)
	c.xinfoField("max-deleted-entry-id").writeStreamID(info.MaxDeletedEntryID)
	c.xinfoField("entries-added").out.Int(info.EntriesAdded)
	c.xinfoField("recorded-first-entry-id").writeStreamID(info.RecordedFirstEntryID)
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
	full, err := c.db.XInfoStreamFull(key, count)
	c.check(err)
	xinfoBeginStream(c, full.Info, 2)
	c.xinfoField("entries").writeMessages(full.Entries)
	c.xinfoField("groups").out.Array(len(full.Groups))
	for _, g := range full.Groups {
		c.out.Map(7)
		c.xinfoField("name").out.Bulk(g.Info.Name)
		xinfoProgress(c, g.Info)
		xinfoPending(c, g.Info.Pending, g.Pending, true)
		c.xinfoField("consumers").out.Array(len(g.Consumers))
		for _, consumer := range g.Consumers {
			c.out.Map(4)
			c.xinfoField("name").out.Bulk(consumer.Info.Name)
			c.xinfoField("seen-time").out.Int(consumer.Info.SeenTime.UnixMilli())
			xinfoPending(c, consumer.Info.Pending, consumer.Pending, false)
		}
	}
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

// xinfoPending writes two fields: how many entries are pending, and the first few.
func xinfoPending(c *call, total int, entries []object.XPendingEntry, withConsumer bool) {
	c.xinfoField("pel-count").writeInt(total)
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
	groups, err := c.db.XInfoGroups(c.next())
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
		c.out.Map(3)
		c.xinfoField("name").out.Bulk(consumer.Name)
		c.xinfoField("pending").writeInt(consumer.Pending)
		c.xinfoField("idle").out.Int(consumer.Idle.Milliseconds())
	}
}
