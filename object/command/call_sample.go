package command

import (
	"math"
	"strconv"

	"github.com/marrow/marrow/object"
)

var tooManyRepeats = "ERR value is out of range, a negative count must be at least -" + strconv.Itoa(object.MaxRepeats)

// sampleCount reads the count of SRANDMEMBER or its kin.
func (c *call) sampleCount() int {
	c.translate(object.ErrOutOfRange, tooManyRepeats)
	return c.intIn(-math.MaxInt64, math.MaxInt64, "")
}

// sampleCountWith reads all of "count [option]", where the option asks for
// pairs. Twice the count must then fit an int64.
func (c *call) sampleCountWith(option string) (count int, pairs bool) {
	text := c.args[c.pos]
	count, pairs = c.sampleCount(), c.accept(option)
	c.end()
	if pairs {
		c.parseIntIn(text, -math.MaxInt64/2, math.MaxInt64/2, "ERR value is out of range")
	}
	return count, pairs
}

// replyOnly replies with the one item of a sample, or null if it is empty.
func (c *call) replyOnly(sample []string, err error) {
	if c.check(err); len(sample) == 0 {
		c.out.Null()
	} else {
		c.out.Bulk(sample[0])
	}
}
