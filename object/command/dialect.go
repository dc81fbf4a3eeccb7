package command

import (
	"strconv"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A Dialect says which Redis an engine imitates where two of them answer the
// same command differently. Every command and option works in every dialect.
// Encodings are chosen apart from it, by the keyspace's limits.
type Dialect uint8

const (
	// DialectRedis7 gives the replies of Redis 7.0.15. It is the default.
	DialectRedis7 Dialect = iota

	// DialectRedis8 gives the replies of Redis 8.8.0. It prints a score as 0.1,
	// for example, where Redis 7.0 prints 0.10000000000000001.
	DialectRedis8
)

// String returns the version of the dialect's Redis, such as "7.0.15". HELLO and
// INFO report it, and clients read it to learn what they may send.
func (d Dialect) String() string {
	switch d {
	case DialectRedis7:
		return "7.0.15"
	case DialectRedis8:
		return "8.8.0"
	}
	return "Dialect(" + strconv.Itoa(int(d)) + ")"
}

// redis8 reports whether the engine gives Redis 8.8's replies.
func (e *Engine) redis8() bool { return e.options.Dialect == DialectRedis8 }

// redis8 reports whether the command should reply as Redis 8.8 does.
func (c *call) redis8() bool { return c.session.engine.redis8() }

// inDialect chooses between Redis 7.0's wording and Redis 8.8's.
func (c *call) inDialect(redis7, redis8 string) string {
	if c.redis8() {
		return redis8
	}
	return redis7
}

// appendFloat appends a score, or any other double, as the dialect prints it.
func (c *call) appendFloat(dst []byte, f float64) []byte {
	if c.redis8() {
		return decimal.AppendShortFloat(dst, f)
	}
	return decimal.AppendFloat(dst, f)
}
