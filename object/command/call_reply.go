package command

import (
	"errors"

	"github.com/marrow/marrow/object"
)

// Each reply method takes just what a keyspace method returns, so that the two
// join up: c.replyInt(c.db.LLen(key)). Replies of other shapes are built with
// c.out and the write methods, in RESP3's terms.

func (c *call) replyOK(err error) {
	c.check(err)
	c.out.Status("OK")
}

// replyInt replies null for ErrNotFound.
func (c *call) replyInt(n int, err error) { c.replyInt64(int64(n), err) }

// replyInt64 replies null for ErrNotFound.
func (c *call) replyInt64(n int64, err error) {
	if c.foundOrNull(err) {
		c.out.Int(n)
	}
}

// replyBool replies 1 or 0.
func (c *call) replyBool(b bool, err error) {
	c.check(err)
	c.writeBool(b)
}

// replyString replies null for ErrNotFound.
func (c *call) replyString(s string, err error) {
	if c.foundOrNull(err) {
		c.out.Bulk(s)
	}
}

// replyFloat replies null for ErrNotFound.
func (c *call) replyFloat(f float64, err error) {
	if c.foundOrNull(err) {
		c.writeFloat(f)
	}
}

// replyStrings replies with an array, or a null array for ErrNotFound.
func (c *call) replyStrings(values []string, err error) {
	if c.found(err) {
		c.writeStrings(values)
	} else {
		c.out.NullArray()
	}
}

func (c *call) replySet(members []string, err error) {
	c.check(err)
	c.out.Set(len(members))
	c.writeEach(members)
}

// found reports whether err is nil rather than ErrNotFound. Any other error
// ends the command, as does one that has been given a text by translate.
func (c *call) found(err error) bool {
	if err == nil {
		return true
	}
	if _, translated := textIn(c.translations, err); translated || !errors.Is(err, object.ErrNotFound) {
		c.check(err)
	}
	return false
}

// foundOrNull is found, and replies null for ErrNotFound.
func (c *call) foundOrNull(err error) bool {
	found := c.found(err)
	if !found {
		c.out.Null()
	}
	return found
}

func (c *call) writeInt(n int) { c.out.Int(int64(n)) }

func (c *call) writeBool(b bool) {
	if b {
		c.out.Int(1)
	} else {
		c.out.Int(0)
	}
}

func (c *call) writeFloat(f float64) {
	var scratch [32]byte
	c.out.Double(string(c.appendFloat(scratch[:0], f)))
}

// writeStrings writes an array of strings.
func (c *call) writeStrings(values []string) {
	c.out.Array(len(values))
	c.writeEach(values)
}

func (c *call) writeEach(values []string) {
	for _, v := range values {
		c.out.Bulk(v)
	}
}

// writeFound writes an array with the value of each name, or null where it has none.
func (c *call) writeFound(names []string, values map[string]string) {
	c.out.Array(len(names))
	for _, name := range names {
		if v, ok := values[name]; ok {
			c.out.Bulk(v)
		} else {
			c.out.Null()
		}
	}
}

// writePairs writes n pairs as WITHSCORES and WITHVALUES do: one flat array in
// RESP2, and an array of pairs in RESP3. pair writes both halves of pair i.
func (c *call) writePairs(n int, pair func(i int)) {
	if c.out.RESP3 {
		c.out.Array(n)
	} else {
		c.out.Array(2 * n)
	}
	for i := range n {
		if c.out.RESP3 {
			c.out.Array(2)
		}
		pair(i)
	}
}
