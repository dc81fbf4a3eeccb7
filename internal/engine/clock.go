package object

import (
	"math"
	"sync/atomic"
	"time"
)

// A clock tells the time in Unix milliseconds.
//
// Reading the system's clock costs as much as a look-up in a warm table. A
// deadline deserves that; a key's idle time does not, and uses a reading that
// is kept until upkeep next runs.
type clock struct {
	injected   func() time.Time // nil for the system's
	expiryHeld bool             // see WithExpiryHeld
	recent     atomic.Int64     // Unix seconds, or 0 if upkeep has run since
}

func (c *clock) now() int64 {
	if c.injected != nil {
		return c.injected().UnixMilli()
	}
	return time.Now().UnixMilli()
}

// seconds returns the Unix time, late by no more than upkeep's interval.
func (s *store) seconds() int64 {
	if recent := s.clock.recent.Load(); recent != 0 {
		return recent
	}
	seconds := s.clock.now() / 1000
	if s.clock.injected == nil {
		s.clock.recent.Store(seconds)
		s.upkeep.wake()
	}
	return seconds
}

// Now returns the time by the keyspace's clock, to the millisecond, in O(1).
func (db *DB) Now() time.Time {
	if tx := db.tx; tx != nil {
		tx.mu.Lock()
		defer tx.mu.Unlock()
		if tx.call != nil {
			return time.UnixMilli(tx.call.now())
		}
	}
	return time.UnixMilli(db.store.clock.now())
}

var earliestTime, latestTime = time.UnixMilli(math.MinInt64), time.UnixMilli(math.MaxInt64)

// deadlineOf returns at in Unix milliseconds or, if at is zero, ttl from now.
func (c *call) deadlineOf(ttl time.Duration, at time.Time) (int64, error) {
	switch {
	case at.IsZero():
		ms := ttl.Milliseconds()
		if ttl%time.Millisecond > 0 {
			ms++
		}
		if deadline, err := addInts(c.now(), ms); err == nil {
			return deadline, nil
		}
	case ttl != 0:
		return 0, invalid("both a TTL and a time to expire at")
	case !at.Before(earliestTime) && !at.After(latestTime):
		return at.UnixMilli(), nil
	}
	return 0, ErrInvalidExpiry
}

// untilDeadline returns the time from now to deadline, or the longest Duration.
func untilDeadline(now, deadline int64) time.Duration {
	return time.UnixMilli(deadline).Sub(time.UnixMilli(now))
}
