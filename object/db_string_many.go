package object

import (
	"cmp"
	"time"
)

// MGet returns those of the keys that hold strings, in O(1) a key.
func (db *DB) MGet(keys ...string) (map[string]string, error) {
	found := make(map[string]string, len(keys))
	err := db.read(keysScope(keys...), func(c *call) error {
		for _, key := range keys {
			if r := c.peek(key, visitUse); r.typ() == TypeString {
				found[key] = r.text()
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

// MSet stores strings under several keys at once, in O(total bytes). A key
// without a value is [ErrInvalidArgument].
func (db *DB) MSet(keysAndValues ...string) error {
	_, err := db.MSetEX(MSetEXArgs{}, keysAndValues...)
	return err
}

// MSetNX is [DB.MSet] only if every key is absent, and reports whether they were.
func (db *DB) MSetNX(keysAndValues ...string) (bool, error) {
	return db.MSetEX(MSetEXArgs{Condition: IfAbsent}, keysAndValues...)
}

// MSetEXArgs are the options of MSETEX. At most one of TTL, ExpireAt and KeepTTL
// may be set; with none, the keys do not expire.
type MSetEXArgs struct {
	_ struct{}

	Condition Condition // that every key must meet
	TTL       time.Duration
	ExpireAt  time.Time
	KeepTTL   bool
}

// MSetEX is [DB.MSet] with a condition and one deadline for all the keys. It
// stores all of them or none, and reports which. Its errors are those of
// [DB.SetArgs].
func (db *DB) MSetEX(args MSetEXArgs, keysAndValues ...string) (stored bool, err error) {
	pairs, expiry := keysAndValues, expiryArgs{args.TTL, args.ExpireAt, args.KeepTTL}
	if len(pairs)%2 != 0 {
		return false, invalid("key %.64q has no value", pairs[len(pairs)-1])
	}
	if err := cmp.Or(expiry.validate("KeepTTL"), args.Condition.validate()); err != nil {
		return false, err
	}
	keys := make([]string, len(pairs)/2)
	for i := range keys {
		keys[i] = pairs[2*i]
	}
	err = db.write(keysScope(keys...), (someRoom * room(len(keys))).plus(pairs...), func(c *call) error {
		deadline, err := expiry.deadline(c)
		if err != nil {
			return err
		}
		for _, key := range keys {
			if args.Condition != Always && !args.Condition.allows(c.find(key).record != nil) {
				return nil
			}
		}
		for i, key := range keys {
			p := c.find(key)
			deadline := deadline
			if args.KeepTTL && p.record != nil {
				deadline = p.record.deadline()
			}
			if c.set(&p, newStringRecord(key, pairs[2*i+1], deadline, c.owner())); expiry.given() {
				c.announce(&p, classGeneric, "expire") // Redis has it before "set" here, and after it in SET
			}
			c.announce(&p, classString, "set")
		}
		stored = true
		return nil
	})
	return stored, err
}
