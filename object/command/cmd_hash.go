package command

import (
	"github.com/marrow/marrow/internal/base/float80"
	"github.com/marrow/marrow/object"
)

var hashCommands = []spec{
	{"hset", -4, write | denyOOM | fast, oneKey, "key field value [field value ...]", "Set fields, and count the new ones.", hset},
	{"hmset", -4, write | denyOOM | fast, oneKey, "key field value [field value ...]", "Set fields; an older HSET.", hmset},
	{"hsetnx", 4, write | denyOOM | fast, oneKey, "key field value", "Set a field only if it is absent.", hsetnx},
	{"hincrby", 4, write | denyOOM | fast, oneKey, "key field increment", "Add an integer to a field.", hincrby},
	{"hincrbyfloat", 4, write | denyOOM | fast, oneKey, "key field increment", "Add a decimal number to a field.", hincrbyfloat},
	{"hdel", -3, write | fast, oneKey, "key field [field ...]", "Remove fields.", hdel},
	{"hget", 3, readOnly | fast, oneKey, "key field", "Return a field's value.", hget},
	{"hmget", -3, readOnly | fast, oneKey, "key field [field ...]", "Return the values of several fields.", hmget},
	{"hexists", 3, readOnly | fast, oneKey, "key field", "Tell whether a field exists.", hexists},
	{"hlen", 2, readOnly | fast, oneKey, "key", "Count the fields of a hash.", hlen},
	{"hstrlen", 3, readOnly | fast, oneKey, "key field", "Return the length of a field's value.", hstrlen},
	{"hgetall", 2, readOnly, oneKey, "key", "Return every field and its value.", hgetall},
	{"hkeys", 2, readOnly, oneKey, "key", "Return every field's name.", hkeys},
	{"hvals", 2, readOnly, oneKey, "key", "Return every field's value.", hvals},
	{"hrandfield", -2, readOnly, oneKey, "key [count [WITHVALUES]]", "Return random fields, which may repeat if count is negative.", hrandfield},
	{"hscan", -3, readOnly, oneKey, "key cursor [MATCH pattern] [COUNT count] [NOVALUES]", "Iterate over a hash, a page at a time.", hscan},
}

var hashErrors []errorText

func hset(c *call)    { c.replyInt(c.db.HSet(c.next(), c.pairs()...)) }
func hsetnx(c *call)  { c.replyBool(c.db.HSetNX(c.next(), c.next(), c.next())) }
func hdel(c *call)    { c.replyInt(c.db.HDel(c.next(), c.rest()...)) }
func hget(c *call)    { c.replyString(c.db.HGet(c.next(), c.next())) }
func hexists(c *call) { c.replyBool(c.db.HExists(c.next(), c.next())) }
func hlen(c *call)    { c.replyInt(c.db.HLen(c.next())) }
func hstrlen(c *call) { c.replyInt(c.db.HStrLen(c.next(), c.next())) }
func hkeys(c *call)   { c.replyStrings(c.db.HKeys(c.next())) }
func hvals(c *call)   { c.replyStrings(c.db.HVals(c.next())) }

func hmset(c *call) {
	_, err := c.db.HSet(c.next(), c.pairs()...)
	c.replyOK(err)
}

func hincrby(c *call) {
	c.translate(object.ErrNotInteger, "ERR hash value is not an integer")
	c.replyInt64(c.db.HIncrBy(c.next(), c.next(), c.int64()))
}

func hincrbyfloat(c *call) {
	key, field, delta := c.next(), c.next(), c.next()
	// Unlike INCRBYFLOAT, this judges the increment before it looks at the key.
	f, ok := float80.Parse(delta)
	c.failIf(!ok, notAFloat)
	c.failIf(f.IsInf(), "ERR value is NaN or Infinity")
	c.translate(object.ErrNotFloat, "ERR hash value is not a float")
	c.translate(object.ErrNotFinite, "ERR increment would produce NaN or Infinity")
	c.replyString(c.db.HIncrByFloatText(key, field, delta))
}

func hmget(c *call) {
	key, fields := c.next(), c.rest()
	values, err := c.db.HMGet(key, fields...)
	c.check(err)
	c.writeFound(fields, values)
}

func hgetall(c *call) {
	fields, err := c.db.HFields(c.next())
	c.check(err)
	c.out.Map(len(fields))
	for _, f := range fields {
		c.writeField(f)
	}
}

func (c *call) writeField(f object.Field) {
	c.out.Bulk(f.Name)
	c.out.Bulk(f.Value)
}

func hrandfield(c *call) {
	key := c.next()
	if !c.more() {
		c.replyOnly(c.db.HRandField(key, 1))
		return
	}
	count, withValues := c.sampleCountWith("WITHVALUES")
	if !withValues {
		c.replyStrings(c.db.HRandField(key, count))
		return
	}
	fields, err := c.db.HRandFieldWithValues(key, count)
	c.check(err)
	c.writePairs(len(fields), func(i int) { c.writeField(fields[i]) })
}

func hscan(c *call) {
	c.scanKey(c.db.HLen, func(key string, cursor uint64, o scanOptions) ([]string, uint64, error) {
		if o.noValues {
			return c.db.HScanNoValues(key, cursor, o.match, o.count)
		}
		fields, next, err := c.db.HScan(key, cursor, o.match, o.count)
		items := make([]string, 0, 2*len(fields))
		for _, f := range fields {
			items = append(items, f.Name, f.Value)
		}
		return items, next, err
	})
}
