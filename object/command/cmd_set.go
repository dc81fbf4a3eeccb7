package command

var setCommands = []spec{
	{"sadd", -3, write | denyOOM | fast, oneKey, "key member [member ...]", "Add members, and count the new ones.", sadd},
	{"srem", -3, write | fast, oneKey, "key member [member ...]", "Remove members.", srem},
	{"smove", 4, write | fast, twoKeys, "source destination member", "Move a member from one set to another.", smove},
	{"spop", -2, write | fast, oneKey, "key [count]", "Remove and return random members.", spop},
	{"srandmember", -2, readOnly, oneKey, "key [count]", "Return random members, which may repeat if count is negative.", srandmember},
	{"scard", 2, readOnly | fast, oneKey, "key", "Count the members of a set.", scard},
	{"sismember", 3, readOnly | fast, oneKey, "key member", "Tell whether a member is in a set.", sismember},
	{"smismember", -3, readOnly | fast, oneKey, "key member [member ...]", "Tell whether each of several members is in a set.", smismember},
	{"smembers", 2, readOnly, oneKey, "key", "Return every member.", smembers},
	{"sscan", -3, readOnly, oneKey, "key cursor [MATCH pattern] [COUNT count]", "Iterate over a set, a page at a time.", sscan},
	{"sinter", -2, readOnly, allKeys, "key [key ...]", "Return the members that are in all of the sets.", sinter},
	{"sintercard", -3, readOnly, countedKeys(1), "numkeys key [key ...] [LIMIT limit]", "Count the members that are in all of the sets.", sintercard},
	{"sinterstore", -3, write | denyOOM, allKeys, "destination key [key ...]", "Store the members that are in all of the sets.", sinterstore},
	{"sunion", -2, readOnly, allKeys, "key [key ...]", "Return the members that are in any of the sets.", sunion},
	{"sunionstore", -3, write | denyOOM, allKeys, "destination key [key ...]", "Store the members that are in any of the sets.", sunionstore},
	{"sdiff", -2, readOnly, allKeys, "key [key ...]", "Return the members of the first set that are in no other.", sdiff},
	{"sdiffstore", -3, write | denyOOM, allKeys, "destination key [key ...]", "Store the members of the first set that are in no other.", sdiffstore},
}

var setErrors []errorText

func sadd(c *call)        { c.replyInt(c.db.SAdd(c.next(), c.rest()...)) }
func srem(c *call)        { c.replyInt(c.db.SRem(c.next(), c.rest()...)) }
func smove(c *call)       { c.replyBool(c.db.SMove(c.next(), c.next(), c.next())) }
func scard(c *call)       { c.replyInt(c.db.SCard(c.next())) }
func sismember(c *call)   { c.replyBool(c.db.SIsMember(c.next(), c.next())) }
func smembers(c *call)    { c.replySet(c.db.SMembers(c.next())) }
func sinter(c *call)      { c.replySet(c.db.SInter(c.rest()...)) }
func sunion(c *call)      { c.replySet(c.db.SUnion(c.rest()...)) }
func sdiff(c *call)       { c.replySet(c.db.SDiff(c.rest()...)) }
func sinterstore(c *call) { c.replyInt(c.db.SInterStore(c.next(), c.rest()...)) }
func sunionstore(c *call) { c.replyInt(c.db.SUnionStore(c.next(), c.rest()...)) }
func sdiffstore(c *call)  { c.replyInt(c.db.SDiffStore(c.next(), c.rest()...)) }

func spop(c *call) {
	key := c.next()
	c.failIf(c.left() > 1, syntaxError)
	if c.more() {
		c.replySet(c.db.SPopN(key, c.atLeast(0, mustBePositive)))
	} else {
		c.replyString(c.db.SPop(key))
	}
}

func srandmember(c *call) {
	key := c.next()
	c.failIf(c.left() > 1, syntaxError)
	if c.more() {
		c.replyStrings(c.db.SRandMemberN(key, c.sampleCount()))
	} else {
		c.replyString(c.db.SRandMember(key))
	}
}

func smismember(c *call) {
	found, err := c.db.SMIsMember(c.next(), c.rest()...)
	c.check(err)
	c.out.Array(len(found))
	for _, b := range found {
		c.writeBool(b)
	}
}

func sscan(c *call) {
	c.scanKey(c.db.SCard, func(key string, cursor uint64, o scanOptions) ([]string, uint64, error) {
		return c.db.SScan(key, cursor, o.match, o.count)
	})
}

func sintercard(c *call) {
	n := c.atLeast(1, "ERR numkeys should be greater than 0")
	c.failIf(n > c.left(), "ERR Number of keys can't be greater than number of args")
	keys, limit := c.take(n), 0
	for c.acceptWith("LIMIT", 1) {
		limit = c.atLeast(0, "ERR LIMIT can't be negative")
	}
	c.end()
	c.replyInt(c.db.SInterCard(limit, keys...))
}
