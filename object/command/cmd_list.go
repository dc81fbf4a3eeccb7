package command

import (
	"math"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/object"
)

const (
	listMoveOptions = "source destination LEFT|RIGHT LEFT|RIGHT"
	listMPopOptions = "numkeys key [key ...] LEFT|RIGHT [COUNT count]"
)

var listCommands = []spec{
	{"lpush", -3, write | denyOOM | fast, oneKey, "key element [element ...]", "Add elements at the front of a list.", lpush},
	{"rpush", -3, write | denyOOM | fast, oneKey, "key element [element ...]", "Add elements at the back of a list.", rpush},
	{"lpushx", -3, write | denyOOM | fast, oneKey, "key element [element ...]", "Add elements at the front of a list that exists.", lpushx},
	{"rpushx", -3, write | denyOOM | fast, oneKey, "key element [element ...]", "Add elements at the back of a list that exists.", rpushx},
	{"llen", 2, readOnly | fast, oneKey, "key", "Count the elements of a list.", llen},
	{"lindex", 3, readOnly, oneKey, "key index", "Return the element at an index.", lindex},
	{"lrange", 4, readOnly, oneKey, "key start stop", "Return the elements in a range of indexes.", lrange},
	{"lpos", -3, readOnly, oneKey, "key element [RANK rank] [COUNT count] [MAXLEN len]", "Find the indexes of an element.", lpos},
	{"lset", 4, write | denyOOM, oneKey, "key index element", "Replace the element at an index.", lset},
	{"linsert", 5, write | denyOOM, oneKey, "key BEFORE|AFTER pivot element", "Add an element beside another.", linsert},
	{"lrem", 4, write, oneKey, "key count element", "Remove the first, the last or all of the elements equal to one.", lrem},
	{"ltrim", 4, write, oneKey, "key start stop", "Keep only the elements in a range of indexes.", ltrim},

	{"lpop", -2, write | fast, oneKey, "key [count]", "Remove and return the first elements.", lpop},
	{"rpop", -2, write | fast, oneKey, "key [count]", "Remove and return the last elements.", rpop},
	{"lmpop", -4, write, countedKeys(1), listMPopOptions, "Pop elements from the first list that has any.", lmpop},
	{"lmove", 5, write | denyOOM, twoKeys, listMoveOptions, "Pop an element from one list and push it on another.", lmove},
	{"rpoplpush", 3, write | denyOOM, twoKeys, "source destination", "Move the last element of one list to the front of another.", rpoplpush},

	{"blpop", -3, write | blocking, keyRange(1, -2, 1), "key [key ...] timeout", "Pop the first element, waiting for one if need be.", bpop(object.ListLeft)},
	{"brpop", -3, write | blocking, keyRange(1, -2, 1), "key [key ...] timeout", "Pop the last element, waiting for one if need be.", bpop(object.ListRight)},
	{"blmpop", -5, write | blocking, countedKeys(2), "timeout " + listMPopOptions, "Pop elements from the first list that has any, waiting if need be.", blmpop},
	{"blmove", 6, write | denyOOM | blocking, twoKeys, listMoveOptions + " timeout", "Move an element to another list, waiting for one if need be.", blmove},
	{"brpoplpush", 4, write | denyOOM | blocking, twoKeys, "source destination timeout", "Move the last element to the front of another list, waiting for one if need be.", brpoplpush},
}

var listErrors []errorText

func lpush(c *call)  { c.replyInt(c.db.LPush(c.next(), c.rest()...)) }
func rpush(c *call)  { c.replyInt(c.db.RPush(c.next(), c.rest()...)) }
func lpushx(c *call) { c.replyInt(c.db.LPushX(c.next(), c.rest()...)) }
func rpushx(c *call) { c.replyInt(c.db.RPushX(c.next(), c.rest()...)) }
func llen(c *call)   { c.replyInt(c.db.LLen(c.next())) }
func lrange(c *call) { c.replyStrings(c.db.LRange(c.next(), c.int(), c.int())) }
func ltrim(c *call)  { c.replyOK(c.db.LTrim(c.next(), c.int(), c.int())) }

func lrem(c *call) {
	lowest := int64(math.MinInt64)
	if c.redis8() {
		lowest++ // it refuses a count that cannot be negated
	}
	c.replyInt(c.db.LRem(c.next(), c.intIn(lowest, math.MaxInt64, ""), c.next()))
}

func lindex(c *call) {
	key := c.next()
	c.replyString(c.db.LIndex(key, c.listIndex(key)))
}

func lset(c *call) {
	c.translate(object.ErrOutOfRange, "ERR index out of range")
	key := c.next()
	c.replyOK(c.db.LSet(key, c.listIndex(key), c.next()))
}

// listIndex reads an index. Redis looks at the key first, so a bad index is an
// error only if the list exists. Otherwise one that no list has stands in.
func (c *call) listIndex(key string) int {
	if n, ok := decimal.ParseInt(c.next()); ok {
		return clampInt(n)
	}
	length, err := c.db.LLen(key)
	c.check(err)
	c.failIf(length > 0, notAnInteger)
	return math.MaxInt
}

func linsert(c *call) {
	key, side := c.next(), object.ListBefore
	switch c.keyword() {
	case "BEFORE":
	case "AFTER":
		side = object.ListAfter
	default:
		c.fail(syntaxError)
	}
	c.replyInt(c.db.LInsert(key, side, c.next(), c.next()))
}

func lpos(c *call) {
	key, element := c.next(), c.next()
	var args object.LPosArgs
	count := -1
	for c.more() {
		switch {
		case c.acceptWith("RANK", 1):
			args.Rank = c.intIn(-math.MaxInt64, math.MaxInt64, "")
			c.failIf(args.Rank == 0, "ERR RANK can't be zero: use 1 to start from the first match, "+
				"2 from the second ... or use negative to start from the end of the list")
		case c.acceptWith("COUNT", 1):
			count = c.atLeast(0, "ERR COUNT can't be negative")
		case c.acceptWith("MAXLEN", 1):
			args.MaxLen = c.atLeast(0, "ERR MAXLEN can't be negative")
		default:
			c.fail(syntaxError)
		}
	}
	if count < 0 {
		c.replyInt(c.db.LPos(key, element, args))
		return
	}
	indexes, err := c.db.LPosCount(key, element, count, args)
	c.check(err)
	c.out.Array(len(indexes))
	for _, i := range indexes {
		c.writeInt(i)
	}
}
