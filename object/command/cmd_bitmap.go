package command

import (
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/object"
)

var bitmapCommands = []spec{
	{"setbit", 4, write | denyOOM, oneKey, "key offset 0|1", "Set or clear one bit of a string.", setbit},
	{"getbit", 3, readOnly | fast, oneKey, "key offset", "Get one bit of a string.", func(c *call) { c.replyBool(c.db.GetBit(c.next(), c.bitOffset(c.next(), 1))) }},
	{"bitcount", -2, readOnly, oneKey, "key [start end [BYTE|BIT]]", "Count the bits that are set.", bitcount},
	{"bitpos", -3, readOnly, oneKey, "key 0|1 [start [end [BYTE|BIT]]]", "Find the first bit that is set, or clear.", bitpos},
	{"bitop", -4, write | denyOOM, keyRange(2, -1, 1), "AND|OR|XOR|NOT|DIFF|DIFF1|ANDOR|ONE destination key [key ...]", "Combine strings bit by bit, and store the result.", bitop},
	{"bitfield", -2, write | denyOOM, oneKey, "key [GET type offset | SET type offset value | INCRBY type offset delta | OVERFLOW WRAP|SAT|FAIL ...]", "Read and write integers of any width in a string.", bitfield},
	{"bitfield_ro", -2, readOnly | fast, oneKey, "key [GET type offset ...]", "Read integers of any width in a string.", bitfield},
}

// bitOffset reads an offset that counts fields of a width, and returns it in bits.
func (c *call) bitOffset(s string, width int) int64 {
	limit := 8 * min(c.session.engine.maxBulk.Load(), object.MaxLen)
	n, ok := decimal.ParseInt(s)
	c.failIf(!ok || n < 0 || n >= limit || n*int64(width) >= limit, "ERR bit offset is not an integer or out of range")
	return n * int64(width)
}

func (c *call) bitUnit() object.BitUnit {
	if c.accept("BIT") {
		return object.InBits
	}
	c.failIf(c.more() && !c.accept("BYTE"), syntaxError)
	return object.InBytes
}

// bitRange runs parse. To Redis 7.0 its failure counts only if key holds a string:
// it looks at the key first, and gives an absent one the same answer for any range.
func (c *call) bitRange(key string, parse func()) {
	if c.redis8() {
		parse()
	} else if text, failed := c.attempt(parse); failed {
		t, err := c.db.Type(key)
		c.check(err)
		c.failIf(t == object.TypeString, text)
	}
}

func setbit(c *call) {
	key, offset := c.next(), c.bitOffset(c.next(), 1)
	bit := c.intIn(0, 1, "ERR bit is not an integer or out of range")
	c.replyBool(c.db.SetBit(key, offset, bit == 1))
}

func bitcount(c *call) {
	key, args := c.next(), object.BitCountArgs{End: -1}
	c.bitRange(key, func() {
		c.failIf(c.left() == 1 || c.left() > 3, syntaxError)
		if !c.more() {
			return
		}
		args.Start, args.End = c.int64(), c.int64()
		// Redis 7.0 answers a backward range before it reads the unit.
		if backward := args.End < args.Start && args.Start < 0; !backward || c.redis8() {
			args.Unit = c.bitUnit()
		}
	})
	c.replyInt64(c.db.BitCountArgs(key, args))
}

func bitpos(c *call) {
	key, bit := c.next(), c.int64()
	c.failIf(bit != 0 && bit != 1, "ERR The bit argument must be 1 or 0.")
	args := object.BitPosArgs{NoEnd: c.left() < 2}
	c.bitRange(key, func() {
		c.failIf(c.left() > 3, syntaxError)
		if c.more() {
			args.Start = c.int64()
		}
		if c.more() {
			end := c.next()
			args.Unit = c.bitUnit()
			args.End = c.parseInt64(end)
		}
	})
	c.replyInt64(c.db.BitPosArgs(key, bit == 1, args))
}

func bitop(c *call) {
	operation, destination, keys := c.keyword(), c.next(), c.rest()
	if len(keys) == 1 {
		c.translate(object.ErrInvalidArgument, "ERR BITOP "+operation+" must be called with at least two source keys.")
	}
	switch operation {
	case "AND":
		c.replyInt(c.db.BitOpAnd(destination, keys...))
	case "OR":
		c.replyInt(c.db.BitOpOr(destination, keys...))
	case "XOR":
		c.replyInt(c.db.BitOpXor(destination, keys...))
	case "NOT":
		c.failIf(len(keys) > 1, "ERR BITOP NOT must be called with a single source key.")
		c.replyInt(c.db.BitOpNot(destination, keys[0]))
	case "DIFF":
		c.replyInt(c.db.BitOpDiff(destination, keys...))
	case "DIFF1":
		c.replyInt(c.db.BitOpDiff1(destination, keys...))
	case "ANDOR":
		c.replyInt(c.db.BitOpAndOr(destination, keys...))
	case "ONE":
		c.replyInt(c.db.BitOpOne(destination, keys...))
	default:
		c.fail(syntaxError)
	}
}

func bitfield(c *call) {
	key, ops := c.next(), c.bitFieldOps()
	run := c.db.BitField
	if c.entry.is(readOnly) {
		run = c.db.BitFieldRO
		c.translate(object.ErrInvalidArgument, "ERR BITFIELD_RO only supports the GET subcommand")
	}
	results, err := run(key, ops...)
	c.check(err)
	c.out.Array(len(results))
	for _, result := range results {
		if result.Failed {
			c.out.Null()
		} else {
			c.out.Int(result.Value)
		}
	}
}

var overflowNames = map[string]object.Overflow{"WRAP": object.OverflowWrap, "SAT": object.OverflowSaturate, "FAIL": object.OverflowFail}

func (c *call) bitFieldOps() (ops []object.BitFieldOp) {
	var op object.BitFieldOp // an OVERFLOW holds for all that follow it
	for c.more() {
		switch {
		case c.acceptWith("GET", 2):
			op.Action = object.BitFieldGet
		case c.acceptWith("SET", 3):
			op.Action = object.BitFieldSet
		case c.acceptWith("INCRBY", 3):
			op.Action = object.BitFieldIncrBy
		case c.acceptWith("OVERFLOW", 1):
			var known bool
			op.Overflow, known = overflowNames[c.keyword()]
			c.failIf(!known, "ERR Invalid OVERFLOW type specified")
			continue
		default:
			c.fail(syntaxError)
		}
		op.Signed, op.Width = c.bitFieldType()
		if offset, inFields := strings.CutPrefix(c.next(), "#"); inFields {
			op.Offset = c.bitOffset(offset, op.Width)
		} else {
			op.Offset = c.bitOffset(offset, 1)
		}
		if op.Action != object.BitFieldGet {
			op.Value = c.int64()
		}
		ops = append(ops, op)
	}
	return ops
}

// bitFieldType reads a type such as i8 or u12.
func (c *call) bitFieldType() (signed bool, width int) {
	const invalidType = "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is."
	name := c.next()
	if digits, signed := strings.CutPrefix(name, "i"); signed {
		return true, c.parseIntIn(digits, 1, 64, invalidType)
	}
	digits, unsigned := strings.CutPrefix(name, "u")
	c.failIf(!unsigned, invalidType)
	return false, c.parseIntIn(digits, 1, 63, invalidType)
}

// attempt runs parse, and returns its failure instead of ending the command.
func (c *call) attempt(parse func()) (text string, failed bool) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			text, failed = string(r), true
		default:
			panic(r)
		}
	}()
	parse()
	return "", false
}

var bitmapErrors []errorText
