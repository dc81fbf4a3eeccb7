package command

import "github.com/marrow/marrow/object"

const (
	channelsSyntax    = "channel [channel ...]"
	anyChannelsSyntax = "[channel [channel ...]]"
	subscribing       = pubSub | noData | subscribed
)

var pubSubCommands = []spec{
	{"subscribe", -2, subscribing, noKeys, channelsSyntax, "Listen to channels.", channelTopics.subscribe},
	{"psubscribe", -2, subscribing, noKeys, "pattern [pattern ...]", "Listen to the channels that match patterns.", patternTopics.subscribe},
	{"ssubscribe", -2, subscribing, allKeys, channelsSyntax, "Listen to shard channels.", shardTopics.subscribe},
	{"unsubscribe", -1, subscribing, noKeys, anyChannelsSyntax, "Stop listening to some channels, or to all.", channelTopics.unsubscribe},
	{"punsubscribe", -1, subscribing, noKeys, "[pattern [pattern ...]]", "Stop listening to some patterns, or to all.", patternTopics.unsubscribe},
	{"sunsubscribe", -1, subscribing, allKeys, anyChannelsSyntax, "Stop listening to some shard channels, or to all.", shardTopics.unsubscribe},
	{"publish", 3, pubSub | fast | noData, noKeys, "channel message", "Send a message to a channel's listeners.", publish},
	{"spublish", 3, pubSub | fast | noData, oneKey, "channel message", "Send a message to a shard channel's listeners.", spublish},
	{"pubsub|channels", -2, pubSub | noData, noKeys, "[pattern]", "Return the channels that have listeners.", pubSubChannels},
	{"pubsub|shardchannels", -2, pubSub | noData, noKeys, "[pattern]", "Return the shard channels that have listeners.", pubSubShardChannels},
	{"pubsub|numsub", -2, pubSub | noData, noKeys, anyChannelsSyntax, "Count the listeners of each channel.", pubSubNumSub},
	{"pubsub|shardnumsub", -2, pubSub | noData, noKeys, anyChannelsSyntax, "Count the listeners of each shard channel.", pubSubShardNumSub},
	{"pubsub|numpat", 2, pubSub | noData, noKeys, "", "Count the patterns that have listeners.", pubSubNumPat},
}

// A topicKind is one of the three things that can be subscribed to.
type topicKind struct {
	add    func(*object.Subscription, ...string) error
	remove func(*object.Subscription, ...string)
	list   func(*object.Subscription) []string
	shard  bool
}

var (
	channelTopics = topicKind{(*object.Subscription).Subscribe, (*object.Subscription).Unsubscribe, (*object.Subscription).Channels, false}
	patternTopics = topicKind{(*object.Subscription).PSubscribe, (*object.Subscription).PUnsubscribe, (*object.Subscription).Patterns, false}
	shardTopics   = topicKind{(*object.Subscription).SSubscribe, (*object.Subscription).SUnsubscribe, (*object.Subscription).ShardChannels, true}
)

func (k topicKind) subscribe(c *call) {
	c.failIf(k.shard && c.inTransaction, "ERR SSUBSCRIBE isn't allowed for a DENY BLOCKING client")
	subscription, err := c.session.listen()
	c.check(err)
	for _, name := range c.rest() {
		c.check(k.add(subscription, name))
		k.confirm(c, &name)
	}
}

func (k topicKind) unsubscribe(c *call) {
	s, names := c.session, c.rest()
	subscription := s.subscription.Load()
	if len(names) == 0 && subscription != nil {
		names = k.list(subscription)
	}
	if len(names) == 0 {
		k.confirm(c, nil)
	}
	for _, name := range names {
		if subscription != nil {
			k.remove(subscription, name)
			// In RESP2 a message after the last confirmation would be taken for a reply.
			if !c.inTransaction {
				s.leaveGate() // delivering may wait for the client, and no script should wait for that
				s.deliver()
				c.commit()
			}
		}
		k.confirm(c, &name)
	}
	if s.conn != nil && !s.topics.any() {
		s.stopListening()
	}
}

// confirm tells the client how many subscriptions it has now.
func (k topicKind) confirm(c *call, name *string) {
	topics := &c.session.topics
	if subscription := c.session.subscription.Load(); subscription != nil {
		topics.channels, topics.patterns, topics.shards = subscription.Counts()
	}
	c.out.Push(3)
	c.out.Bulk(c.entry.name)
	if name == nil {
		c.out.Null()
	} else {
		c.out.Bulk(*name)
	}
	if k.shard {
		c.writeInt(topics.shards)
	} else {
		c.writeInt(topics.channels + topics.patterns)
	}
	if !c.inTransaction {
		c.commit() // a push is sent even under CLIENT REPLY OFF
	}
}

func publish(c *call) { c.replyInt(c.db.Publish(c.next(), c.next())) }

func spublish(c *call) { c.replyInt(c.db.SPublish(c.next(), c.next())) }

func pubSubChannels(c *call) {
	c.replyStrings(c.session.engine.keyspace.PubSubChannels(c.channelPattern()))
}

func pubSubShardChannels(c *call) {
	c.replyStrings(c.session.engine.keyspace.PubSubShardChannels(c.channelPattern()))
}

func (c *call) channelPattern() string {
	if c.left() > 1 {
		c.failSubcommand()
	}
	if c.more() {
		return c.next()
	}
	return "*"
}

func pubSubNumSub(c *call) { c.replyListeners(c.session.engine.keyspace.PubSubNumSub) }

func pubSubShardNumSub(c *call) { c.replyListeners(c.session.engine.keyspace.PubSubShardNumSub) }

func (c *call) replyListeners(count func(channels ...string) (map[string]int, error)) {
	channels := c.rest()
	counts, err := count(channels...)
	c.check(err)
	c.out.Array(2 * len(channels))
	for _, channel := range channels {
		c.out.Bulk(channel)
		c.writeInt(counts[channel])
	}
}

func pubSubNumPat(c *call) { c.replyInt(c.session.engine.keyspace.PubSubNumPat()) }
