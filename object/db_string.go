package object

import (
	"cmp"
	"time"

	"github.com/marrow/marrow/internal/base/alias"
)

// Get returns a string, or [ErrNotFound]. It is O(1), and allocates only for an
// integer outside 0 to 9999 or a string that has been edited in place.
func (db *DB) Get(key string) (string, error) { return peek(db, key, visitUse, textOf) }

func textOf(r *record) (string, error) {
	switch r.typ() {
	case TypeString:
		return r.text(), nil
	case TypeNone:
		return "", ErrNotFound
	}
	return "", ErrWrongType
}

// GetBytes is [DB.Get] for a copy that the caller may change, in O(n).
func (db *DB) GetBytes(key string) ([]byte, error) {
	return viewString(db, key, func(b []byte, present bool) ([]byte, error) {
		if !present {
			return nil, ErrNotFound
		}
		return append([]byte{}, b...), nil
	})
}

// Set stores a string in place of any value and deadline, in O(n).
func (db *DB) Set(key, value string) error {
	return db.write(keysScope(key), roomFor(value), func(c *call) error {
		var p place
		c.use(&p, key)
		c.setString(&p, value, noDeadline)
		return nil
	})
}

func (c *call) setString(p *place, value string, deadline int64) {
	c.set(p, newStringRecord(p.name, value, deadline, c.owner()))
	c.announce(p, classString, "set")
}

// SetBytes is [DB.Set] for bytes, which it copies.
func (db *DB) SetBytes(key string, value []byte) error { return db.Set(key, alias.String(value)) }

// SetEx is [DB.Set] with a time to live. It gives [ErrInvalidExpiry] unless
// that is positive.
func (db *DB) SetEx(key, value string, ttl time.Duration) error {
	if ttl <= 0 {
		return ErrInvalidExpiry
	}
	_, err := db.SetArgs(key, value, SetArgs{TTL: ttl})
	return err
}

// SetNX stores a string only if the key is absent, in O(n), and reports whether
// it did. A ttl of 0 is no expiry, and a negative one is [ErrInvalidExpiry].
func (db *DB) SetNX(key, value string, ttl time.Duration) (bool, error) {
	result, err := db.SetArgs(key, value, SetArgs{Condition: IfAbsent, TTL: ttl})
	return result.Stored, err
}

// SetXX is [DB.SetNX] for a key that must be present.
func (db *DB) SetXX(key, value string, ttl time.Duration) (bool, error) {
	result, err := db.SetArgs(key, value, SetArgs{Condition: IfPresent, TTL: ttl})
	return result.Stored, err
}

// SetArgs are the options of SET. At most one of TTL, ExpireAt and KeepTTL may
// be set; with none, the key does not expire.
type SetArgs struct {
	_ struct{}

	Condition Condition
	TTL       time.Duration
	ExpireAt  time.Time
	KeepTTL   bool
	Get       bool // return the old value, which must then be a string

	MatchValue string // what IfEqual and IfNotEqual compare with
}

// A SetResult is what [DB.SetArgs] did and found.
type SetResult struct {
	_ struct{}

	Stored  bool   // the condition held
	Existed bool   // the key was present
	Old     string // its value, if Get was asked for
}

// SetArgs is SET with all its options, in O(n). It gives [ErrInvalidExpiry] for
// a negative TTL, and [ErrInvalidArgument] for options that exclude each other.
func (db *DB) SetArgs(key, value string, args SetArgs) (result SetResult, err error) {
	expiry := expiryArgs{args.TTL, args.ExpireAt, args.KeepTTL}
	if err := cmp.Or(expiry.validate("KeepTTL"), args.Condition.validateMatch(args.MatchValue)); err != nil {
		return result, err
	}
	err = db.write(keysScope(key), roomFor(value), func(c *call) error {
		deadline, err := expiry.deadline(c)
		if err != nil {
			return err
		}
		p := c.find(key)
		if args.Get {
			c.store.visited(p.shard, p.dbKey, p.record, visitCount)
		}
		if args.Get && p.record != nil {
			if result.Old, err = textOf(p.record); err != nil {
				return err
			}
		}
		result.Existed = p.record != nil
		if result.Stored, err = args.Condition.allowsKey(p.record, args.MatchValue); !result.Stored {
			return err
		}
		if args.KeepTTL && result.Existed {
			deadline = p.record.deadline()
		}
		if c.setString(&p, value, deadline); expiry.given() {
			c.announce(&p, classGeneric, "expire")
		}
		return nil
	})
	return result, err
}

// GetSet stores a string and returns the old one, in O(n). If there was none it
// still stores, and existed is false.
func (db *DB) GetSet(key, value string) (old string, existed bool, err error) {
	result, err := db.SetArgs(key, value, SetArgs{Get: true})
	return result.Old, result.Existed, err
}

// GetDel returns a string and deletes it, in O(1), or gives [ErrNotFound].
func (db *DB) GetDel(key string) (string, error) {
	return db.getThen(key, func(c *call, p *place) error {
		c.delete(p)
		return nil
	})
}

// GetEx returns a string and sets its time to live, in O(log keys), or gives
// [ErrNotFound]. A ttl of 0 removes the deadline, as in go-redis, and a negative
// one is [ErrInvalidExpiry].
func (db *DB) GetEx(key string, ttl time.Duration) (string, error) {
	return db.GetExArgs(key, GetExArgs{TTL: ttl, Persist: ttl == 0})
}

// GetExArgs are the options of GETEX, of which at most one may be set.
type GetExArgs struct {
	_ struct{}

	TTL      time.Duration
	ExpireAt time.Time
	Persist  bool // remove the deadline
}

// GetExArgs is GETEX with all its options. Its cost and errors are those of
// [DB.GetEx], and [ErrInvalidArgument] for more than one option.
func (db *DB) GetExArgs(key string, args GetExArgs) (string, error) {
	expiry := expiryArgs{args.TTL, args.ExpireAt, args.Persist}
	if err := expiry.validate("Persist"); err != nil {
		return "", err
	}
	return db.getThen(key, func(c *call, p *place) error {
		if args.Persist {
			c.persist(p)
		}
		deadline, err := expiry.deadline(c)
		if deadline != noDeadline {
			c.expireAt(p, deadline)
		}
		return err
	})
}

// getThen reads a string, and if it is there calls then.
func (db *DB) getThen(key string, then func(c *call, p *place) error) (string, error) {
	var text string
	err := db.write(keysScope(key), noRoom, func(c *call) (err error) {
		p := c.locate(c.db, key)
		c.store.visited(p.shard, p.dbKey, p.record, visitUse)
		if text, err = textOf(p.record); err != nil {
			return err
		}
		return then(c, &p)
	})
	if err != nil {
		return "", err
	}
	return text, nil
}

// StrLen returns a string's length in bytes, or 0 if it is absent, in O(1).
func (db *DB) StrLen(key string) (int, error) {
	return viewString(db, key, func(b []byte, _ bool) (int, error) { return len(b), nil })
}

// GetRange returns the bytes from start to stop, both included, in O(bytes
// returned). A negative index counts from the end, and one beyond either end
// means that end.
func (db *DB) GetRange(key string, start, stop int) (string, error) {
	return viewString(db, key, func(b []byte, _ bool) (string, error) {
		if start < 0 && stop < 0 && start > stop {
			return "", nil
		}
		if start < 0 {
			start = max(start+len(b), 0)
		}
		if stop < 0 {
			stop = max(stop+len(b), 0)
		}
		if stop = min(stop, len(b)-1); start > stop {
			return "", nil
		}
		return string(b[start : stop+1]), nil
	})
}

// Append adds to the end of a string, or creates it, in amortised O(len(value)).
// It returns the new length.
func (db *DB) Append(key, value string) (length int, err error) {
	err = db.write(keysScope(key), roomFor(value), func(c *call) error {
		if p := c.locate(c.db, key); p.record == nil {
			c.set(&p, newStringRecord(key, value, noDeadline, c.owner()))
			c.announce(&p, classString, "append")
			length = len(value)
			return nil
		}
		s, e, err := open[*String](c, key)
		if err != nil {
			return err
		}
		if length, err = s.Append(value); err == nil {
			e.changed("append")
		}
		return err
	})
	return length, err
}

// SetRange is [String.SetRange] on a key, which it creates unless value is empty.
func (db *DB) SetRange(key string, offset int, value string) (int, error) {
	if offset < 0 {
		return 0, ErrOutOfRange
	}
	return update(db, key, roomFor(value), func(s *String, e *edit) (int, error) {
		if err := checkRange(offset, value); err != nil {
			return 0, err
		}
		if value == "" {
			return s.Len(), nil
		}
		if err := e.call.reserve(max(offset+len(value)-s.Len(), 0)); err != nil {
			return 0, err
		}
		s.overwrite(offset, value)
		e.changed("setrange")
		return s.Len(), nil
	})
}
