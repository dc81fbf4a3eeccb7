package server

import (
	"sync/atomic"
	"time"
)

// A testClock is another clock, moved on or stopped.
type testClock struct {
	base    func() time.Time
	offset  atomic.Int64              // a time.Duration, added to base
	stopped atomic.Pointer[time.Time] // if set, the time, whatever base says
}

func (c *testClock) now() time.Time {
	if at := c.stopped.Load(); at != nil {
		return *at
	}
	return c.base().Add(time.Duration(c.offset.Load()))
}

func (c *testClock) advance(d time.Duration) {
	for at := c.stopped.Load(); at != nil; at = c.stopped.Load() {
		if c.stopped.CompareAndSwap(at, new(at.Add(d))) {
			return
		}
	}
	c.offset.Add(int64(d))
}

// FastForward moves the keyspace's clock on by d, so that keys whose time to live
// is no longer are gone when it returns. The clock goes on running, unless SetTime
// has stopped it. The timeouts of blocked commands go by real time.
func (s *TestServer) FastForward(d time.Duration) { s.moveClock(func() { s.rig.clock.advance(d) }) }

// SetTime sets the keyspace's clock and stops it, so that only FastForward and
// SetTime move it. Deadlines are times: keys whose deadline is no later than t are
// gone when it returns, so call it before giving keys a time to live.
func (s *TestServer) SetTime(t time.Time) { s.moveClock(func() { s.rig.clock.stopped.Store(&t) }) }

// moveClock calls move, and then deletes the keys that are due, so that their events and
// invalidations are sent before whatever the test does next. Stats deletes a few of
// them, and a scan all that it meets. Either fails only if the keyspace is closed.
func (s *TestServer) moveClock(move func()) {
	const few = 100
	before, _ := s.Keyspace.Stats()
	move()
	if after, _ := s.Keyspace.Stats(); after.Expired-before.Expired <= few {
		return
	}
	for _, used := range before.Databases {
		if db, err := s.Keyspace.Select(used.Index); err == nil && used.Volatile > 0 {
			for range db.ScanAll("") { //nolint:errcheck // the scan itself does the work
			}
		}
	}
}
