package object

import (
	"strconv"
	"time"
)

// A FieldResult is what a call did about one field's deadline. The numbers are
// those that Redis replies with.
type FieldResult int8

// The results.
const (
	FieldAbsent     FieldResult = -2 // there is no such field
	FieldNoDeadline FieldResult = -1 // there was no deadline to remove
	FieldSkipped    FieldResult = 0  // the condition did not hold
	FieldUpdated    FieldResult = 1  // the deadline was set, or removed
	FieldDeleted    FieldResult = 2  // the new deadline had passed
)

// String returns the result in a word or two, such as "updated".
func (r FieldResult) String() string {
	if r < FieldAbsent || r > FieldDeleted {
		return "FieldResult(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{"absent", "no deadline", "skipped", "updated", "deleted"}[r-FieldAbsent]
}

// HExpire gives fields a time to live, and returns a result for each, in O(log n)
// a field. Part of a millisecond counts as a whole one, and a ttl that is not
// positive deletes the fields. The last field to go takes the key with it.
//
// [DB.HSet] removes a field's deadline, and [DB.HIncrBy] keeps it. As in Redis,
// HExpire works even when memory is full.
func (db *DB) HExpire(key string, ttl time.Duration, fields ...string) ([]FieldResult, error) {
	return db.HExpireWithArgs(key, ExpireArgs{TTL: ttl}, fields...)
}

// HExpireAt is [DB.HExpire] with a deadline. It gives [ErrInvalidExpiry] for one
// after Redis's last, which is 2⁴⁶-1 Unix milliseconds, in the year 4199.
func (db *DB) HExpireAt(key string, at time.Time, fields ...string) ([]FieldResult, error) {
	return db.HExpireWithArgs(key, ExpireArgs{ExpireAt: at}, fields...)
}

// HExpireWithArgs is [DB.HExpire] or [DB.HExpireAt] with conditions, which each
// field meets or fails by itself. Options that exclude each other give
// [ErrInvalidArgument].
func (db *DB) HExpireWithArgs(key string, args ExpireArgs, fields ...string) ([]FieldResult, error) {
	if err := args.Comparison.validate(args.Condition); err != nil {
		return nil, err
	}
	return updateDeadlines(db, key, args, fields, func(x *fieldExpiry) []FieldResult {
		results := make([]FieldResult, len(fields))
		for i, field := range fields {
			results[i] = x.apply(field)
		}
		return results
	})
}

// A fieldExpiry is one deadline that a call is giving to the fields of a hash.
type fieldExpiry struct {
	hash     *Hash
	args     ExpireArgs
	deadline int64
	passed   bool

	applied int // to how many fields
}

func (c *call) fieldExpiry(h *Hash, args ExpireArgs) (fieldExpiry, error) {
	deadline, err := c.deadlineOf(args.TTL, args.ExpireAt)
	if deadline > maxFieldDeadline {
		err = ErrInvalidExpiry
	}
	return fieldExpiry{hash: h, args: args, deadline: max(deadline, 1), passed: c.Passed(deadline)}, err
}

func (x *fieldExpiry) apply(field string) FieldResult {
	switch {
	case !x.hash.Contains(field):
		return FieldAbsent
	case !x.args.allow(x.deadline, x.hash.deadline(field)):
		return FieldSkipped
	}
	if x.applied++; x.passed {
		x.hash.Delete(field)
		return FieldDeleted
	}
	x.hash.setDeadline(field, x.deadline)
	return FieldUpdated
}

func (x *fieldExpiry) announce(e *edit) { x.announceAs(x.applied, e) }

// announceAs is announce for a call that counts as n changes.
func (x *fieldExpiry) announceAs(n int, e *edit) {
	switch {
	case x.applied > 0 && x.passed:
		e.changedBy(n, "hdel")
	case x.applied > 0:
		e.changedBy(n, "hexpire")
	}
}

// deadlineRoom is about what a field's deadline needs, besides a copy of its name.
const deadlineRoom = 64

// growth returns about how many bytes the fields' deadlines would add.
func (x *fieldExpiry) growth(fields []string) (bytes int) {
	if x.passed || !x.args.allow(x.deadline, noDeadline) {
		return 0
	}
	for _, field := range fields {
		if x.hash.Contains(field) && x.hash.deadline(field) == noDeadline {
			bytes += deadlineRoom + len(field)
		}
	}
	return bytes
}

// updateDeadlines is update for a call that gives deadlines to fields. It evicts
// to make room for them if it may, and otherwise goes past the cap: a deadline is
// a way to free memory, and so is never refused for the lack of it.
func updateDeadlines[R any](db *DB, key string, args ExpireArgs, fields []string, fn func(*fieldExpiry) R) (R, error) {
	return update(db, key, noRoom, func(h *Hash, e *edit) (none R, _ error) {
		c := e.call
		x, err := c.fieldExpiry(h, args)
		if err != nil {
			return none, err
		}
		if c.Capped() {
			if bytes := x.growth(fields); c.Fits(int64(bytes)) {
				_ = c.reserve(bytes) // only a transaction that is already full refuses
			}
		}
		h.expectDeadlines()
		defer x.announce(e)
		return fn(&x), nil
	})
}

// HPersist removes the deadlines of fields, and returns a result for each, in
// O(log n) a field.
func (db *DB) HPersist(key string, fields ...string) ([]FieldResult, error) {
	return update(db, key, noRoom, func(h *Hash, e *edit) ([]FieldResult, error) {
		return persistFields(h, e, fields), nil
	})
}

func persistFields(h *Hash, e *edit, fields []string) []FieldResult {
	results := make([]FieldResult, 0, len(fields))
	e.changeEach(fields, func(field string) bool {
		result := FieldAbsent
		if h.deadline(field) != noDeadline {
			h.setDeadline(field, noDeadline)
			result = FieldUpdated
		} else if h.Contains(field) {
			result = FieldNoDeadline
		}
		results = append(results, result)
		return result == FieldUpdated
	}, "hpersist")
	return results
}

// HExpireTime returns the deadlines of those fields that exist, in O(1) a field.
// A field that does not expire has the zero Time.
func (db *DB) HExpireTime(key string, fields ...string) (map[string]time.Time, error) {
	return viewDeadlines(db, key, fields, time.UnixMilli)
}

// HTTL returns the time left to those fields that exist, in O(1) a field. A field
// that does not expire has 0, and any other at least a millisecond.
func (db *DB) HTTL(key string, fields ...string) (map[string]time.Duration, error) {
	now := db.Now()
	return viewDeadlines(db, key, fields, func(deadline int64) time.Duration {
		return max(time.UnixMilli(deadline).Sub(now), time.Millisecond)
	})
}

// viewDeadlines maps each field that exists to its converted deadline, or to T's zero.
func viewDeadlines[T any](db *DB, key string, fields []string, convert func(deadline int64) T) (map[string]T, error) {
	return view(db, key, func(h *Hash) (map[string]T, error) {
		found := make(map[string]T, min(len(fields), h.Len()))
		for _, field := range fields {
			var none T
			if deadline := h.deadline(field); deadline != noDeadline {
				found[field] = convert(deadline)
			} else if h.Contains(field) {
				found[field] = none
			}
		}
		return found, nil
	})
}
