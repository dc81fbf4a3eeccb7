package command

import (
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/object"
)

type zsetOrder uint8

const (
	zsetByRank zsetOrder = iota
	zsetByScore
	zsetByLex
)

// A zrangeForm is what the name of a command of the ZRANGE family settles.
type zrangeForm struct {
	by    zsetOrder
	rev   bool
	open  bool // BYSCORE, BYLEX and REV may follow
	store bool // WITHSCORES may not
}

func (f zrangeForm) read(c *call) {
	key := c.next()
	args, withScores := f.parse(c)
	members, err := c.db.ZRangeArgsWithScores(key, args)
	c.replyZs(members, err, withScores)
}

func zrangestore(c *call) {
	destination, source := c.next(), c.next()
	args, _ := zrangeForm{open: true, store: true}.parse(c)
	c.replyInt(c.db.ZRangeStore(destination, source, args))
}

func (f zrangeForm) parse(c *call) (args object.ZRangeArgs, withScores bool) {
	first, second := c.next(), c.next()
	offset, count := 0, -1
	for c.more() {
		switch {
		case !f.store && c.accept("WITHSCORES"):
			withScores = true
		case c.acceptWith("LIMIT", 2):
			offset, count = c.int(), c.int()
		case f.open && !f.rev && c.accept("REV"):
			f.rev = true
		case f.open && f.by == zsetByRank && c.accept("BYSCORE"):
			f.by = zsetByScore
		case f.open && f.by == zsetByRank && c.accept("BYLEX"):
			f.by = zsetByLex
		default:
			c.fail(syntaxError)
		}
	}
	c.failIf(f.by == zsetByRank && count != -1, "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX")
	c.failIf(f.by == zsetByLex && withScores, "ERR syntax error, WITHSCORES not supported in combination with BYLEX")
	args = object.ZRangeArgs{By: f.interval(c, first, second), Rev: f.rev}
	switch {
	case count == 0:
		args.Offset = -1 // to the keyspace, a count of 0 is no limit
	case f.by != zsetByRank:
		args.Offset, args.Count = offset, count
	}
	return args, withScores
}

// interval parses two ends, which are given in the order of reading.
func (f zrangeForm) interval(c *call, first, second string) object.ZInterval {
	if f.by == zsetByRank {
		return object.RankRange{Start: c.parseInt(first), Stop: c.parseInt(second)}
	}
	if f.rev {
		first, second = second, first
	}
	if f.by == zsetByScore {
		return c.parseScoreRange(first, second)
	}
	return c.parseLexRange(first, second)
}

func (c *call) parseScoreRange(low, high string) (r object.ScoreRange) {
	parse := func(text string) (float64, bool) {
		text, exclude := strings.CutPrefix(text, "(")
		score, ok := decimal.ParseBound(text)
		c.failIf(!ok, "ERR min or max is not a float")
		return score, exclude
	}
	r.Min, r.ExcludeMin = parse(low)
	r.Max, r.ExcludeMax = parse(high)
	return r
}

func (c *call) parseLexRange(low, high string) object.LexRange {
	lowMark, lowest := c.parseLexBound(low)
	highMark, highest := c.parseLexBound(high)
	if lowMark == '+' || highMark == '-' {
		return object.LexRange{ExcludeMax: true} // nothing is below ""
	}
	return object.LexRange{
		Min: lowest, ExcludeMin: lowMark == '(',
		Max: highest, ExcludeMax: highMark == '(', NoMax: highMark == '+',
	}
}

// parseLexBound splits "[a", "(a", "-" or "+" into its mark and its member.
func (c *call) parseLexBound(text string) (mark byte, member string) {
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "(") {
		return text[0], text[1:]
	}
	text, _, _ = strings.Cut(text, "\x00") // Redis reads these as C strings
	c.failIf(text != "-" && text != "+", "ERR min or max not valid string range item")
	return text[0], ""
}

func zcount(c *call) {
	c.replyInt(c.db.ZCount(c.next(), c.parseScoreRange(c.next(), c.next())))
}

func zlexcount(c *call) {
	c.replyInt(c.db.ZLexCount(c.next(), c.parseLexRange(c.next(), c.next())))
}

func zremrangebyrank(c *call) {
	c.replyInt(c.db.ZRemRangeByRank(c.next(), c.int(), c.int()))
}

func zremrangebyscore(c *call) {
	c.replyInt(c.db.ZRemRangeByScore(c.next(), c.parseScoreRange(c.next(), c.next())))
}

func zremrangebylex(c *call) {
	c.replyInt(c.db.ZRemRangeByLex(c.next(), c.parseLexRange(c.next(), c.next())))
}
