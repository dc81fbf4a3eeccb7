package command

import (
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
)

// scanOptions are what follows the cursor in SCAN, HSCAN, SSCAN and ZSCAN.
type scanOptions struct {
	match    string // "*" unless given
	count    int    // 10 unless given
	typeName string // SCAN's TYPE, if hasType
	hasType  bool
	noValues bool // HSCAN's NOVALUES
}

// cursor reads a scan cursor as C's strtoul would: it may be empty or signed.
// Redis 8 skips leading space, and refuses an empty cursor or a negative int64.
func (c *call) cursor() uint64 {
	const invalid = "ERR invalid cursor"
	text := c.next()
	if c.redis8() {
		n, _ := decimal.ParseInt(text)
		text = strings.TrimLeft(text, " \t\n\v\f\r")
		c.failIf(n < 0 || text == "", invalid)
	}
	if text == "" {
		return 0
	}
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	cursor, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		c.fail(invalid)
	}
	if negative {
		return -cursor
	}
	return cursor
}

// scanOptions reads the rest of the arguments. Only SCAN itself takes TYPE, and
// only HSCAN takes NOVALUES.
func (c *call) scanOptions() scanOptions {
	o := scanOptions{match: "*", count: 10}
	for c.more() {
		switch {
		case c.acceptWith("MATCH", 1):
			o.match = c.next()
		case c.acceptWith("COUNT", 1):
			if o.count = c.int(); o.count < 1 {
				c.fail(syntaxError)
			}
		case c.entry.name == "scan" && c.acceptWith("TYPE", 1):
			o.typeName, o.hasType = c.next(), true
		case c.accept("NOVALUES"):
			c.failIf(c.entry.name != "hscan", c.inDialect(syntaxError, "ERR NOVALUES option can only be used in HSCAN"))
			o.noValues = true
		default:
			c.fail(syntaxError)
		}
	}
	return o
}

// scan reads the options and replies with a page. page returns the strings of
// the reply and the next cursor.
func (c *call) scan(page func(o scanOptions) ([]string, uint64, error)) {
	o := c.scanOptions()
	items, next, err := page(o)
	c.check(err)
	if o.match == "" {
		items = c.withEmptyName(items, o)
	}
	c.writeScanPage(items, next)
}

// withEmptyName applies the empty pattern, which to the keyspace means none.
func (c *call) withEmptyName(items []string, o scanOptions) []string {
	width := 1
	if c.entry.name == "hscan" && !o.noValues || c.entry.name == "zscan" {
		width = 2
	}
	for item := range slices.Chunk(items, width) {
		if item[0] == "" {
			return item
		}
	}
	return nil
}

// scanKey runs HSCAN, SSCAN or ZSCAN. Redis looks at the key before the
// options, so a bad option goes unnoticed on a missing key, and a wrong type is
// reported first; size, such as c.db.HLen, settles both.
func (c *call) scanKey(size func(key string) (int, error), page func(key string, cursor uint64, o scanOptions) ([]string, uint64, error)) {
	key, cursor := c.next(), c.cursor()
	n, err := size(key)
	if c.check(err); n == 0 {
		c.writeScanPage(nil, 0)
		return
	}
	c.scan(func(o scanOptions) ([]string, uint64, error) { return page(key, cursor, o) })
}

func (c *call) writeScanPage(items []string, next uint64) {
	c.out.Array(2)
	c.out.Bulk(strconv.FormatUint(next, 10))
	c.writeStrings(items)
}
