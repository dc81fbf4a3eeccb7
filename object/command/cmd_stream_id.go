package command

import (
	"math"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/object"
)

const (
	invalidStreamID = "ERR Invalid stream ID specified as stream command argument"
	maxStreamIDText = 127
)

// streamID reads "ms-seq", or "ms" for "ms-0".
func (c *call) streamID() object.StreamID { return c.parseStreamID(c.next(), 0) }

// streamIDs reads IDs for as long as they come.
func (c *call) streamIDs() []object.StreamID {
	var ids []object.StreamID
	for ; c.more(); c.pos++ {
		id, ok := streamIDOf(c.args[c.pos], 0)
		if !ok {
			break
		}
		ids = append(ids, id)
	}
	return ids
}

// newStreamID is streamID for XADD, which also takes "ms-*".
func (c *call) newStreamID() (id object.StreamID, autoSeq bool) {
	s := c.next()
	if ms, ok := strings.CutSuffix(s, "-*"); ok {
		return c.parseStreamID(ms+"-0", 0), true
	}
	return c.parseStreamID(s, 0), false
}

func (c *call) parseStreamID(s string, missingSeq uint64) object.StreamID {
	id, ok := streamIDOf(s, missingSeq)
	c.failIf(!ok, invalidStreamID)
	return id
}

// parseStreamBound also takes "-" and "+" for the least and the greatest ID.
func (c *call) parseStreamBound(s string, missingSeq uint64) object.StreamID {
	switch s {
	case "-":
		return object.StreamID{}
	case "+":
		return object.MaxStreamID()
	}
	return c.parseStreamID(s, missingSeq)
}

// parseStreamStart returns the first ID of a range. "(" before an ID leaves it out.
func (c *call) parseStreamStart(s string) object.StreamID {
	excluded, ok := strings.CutPrefix(s, "(")
	if !ok {
		return c.parseStreamBound(s, 0)
	}
	id, ok := c.parseStreamID(excluded, 0).Next()
	c.failIf(!ok, "ERR invalid start ID for the interval")
	return id
}

// parseStreamEnd returns the last ID of a range. A bare time means its very end.
func (c *call) parseStreamEnd(s string) object.StreamID {
	excluded, ok := strings.CutPrefix(s, "(")
	if !ok {
		return c.parseStreamBound(s, math.MaxUint64)
	}
	id, ok := c.parseStreamID(excluded, math.MaxUint64).Prev()
	c.failIf(!ok, "ERR invalid end ID for the interval")
	return id
}

func streamIDOf(s string, missingSeq uint64) (id object.StreamID, ok bool) {
	if len(s) > maxStreamIDText {
		return id, false
	}
	ms, seq, hasSeq := strings.Cut(s, "-")
	id.Seq = missingSeq
	if id.Ms, ok = streamIDHalf(ms); ok && hasSeq {
		id.Seq, ok = streamIDHalf(seq)
	}
	return id, ok
}

// streamIDHalf is laxer than object.ParseStreamID. What is not a canonical integer
// Redis hands to C's strtoull, which takes leading spaces and either sign.
func streamIDHalf(s string) (uint64, bool) {
	if n, ok := decimal.ParseInt(s); ok {
		return uint64(n), n >= 0
	}
	digits, negative := strings.CutPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	n, err := strconv.ParseUint(digits, 10, 64)
	if negative {
		n = -n
	}
	return n, err == nil
}

func (c *call) writeStreamID(id object.StreamID) { c.out.Bulk(id.String()) }
