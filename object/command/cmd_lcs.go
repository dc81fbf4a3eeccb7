package command

import (
	"slices"

	"github.com/marrow/marrow/object"
)

func lcs(c *call) {
	c.translate(object.ErrWrongType, "ERR The specified keys must contain string values")
	c.translate(object.ErrTooLarge, "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len")
	key1, key2 := c.next(), c.next()
	// Redis looks at the keys before the options.
	for _, key := range []string{key1, key2} {
		_, err := c.db.StrLen(key)
		c.check(err)
	}
	var length, indexes, withLengths bool
	shortest := 0
	for c.more() {
		switch c.keyword() {
		case "LEN":
			length = true
		case "IDX":
			indexes = true
		case "WITHMATCHLEN":
			withLengths = true
		case "MINMATCHLEN":
			shortest = c.int()
		default:
			c.fail(syntaxError)
		}
	}
	c.failIf(length && indexes, "ERR If you want both the length and indexes, please just use IDX.")

	result, err := c.db.LCS(key1, key2)
	switch c.check(err); {
	case length:
		c.writeInt(len(result.Text))
	case indexes:
		c.out.Map(2)
		c.out.Bulk("matches")
		c.writeMatches(slices.DeleteFunc(result.Matches, func(m object.LCSMatch) bool { return m.Len < shortest }), withLengths)
		c.out.Bulk("len")
		c.writeInt(len(result.Text))
	default:
		c.out.Bulk(result.Text)
	}
}

func (c *call) writeMatches(matches []object.LCSMatch, withLengths bool) {
	c.out.Array(len(matches))
	for _, m := range matches {
		if withLengths {
			c.out.Array(3)
		} else {
			c.out.Array(2)
		}
		for _, start := range []int{m.Start1, m.Start2} {
			c.out.Array(2)
			c.writeInt(start)
			c.writeInt(start + m.Len - 1)
		}
		if withLengths {
			c.writeInt(m.Len)
		}
	}
}
