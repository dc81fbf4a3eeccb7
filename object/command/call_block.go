package command

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/marrow/marrow/internal/base/decimal"
)

// The ways in which a wait ends early, as causes of its context.
var (
	errTimedOut  = errors.New("timed out")
	errHungUp    = errors.New("the client hung up")
	errUnblocked = errors.New("client unblocked via CLIENT UNBLOCK")
)

const negativeTimeout = "ERR timeout is negative"

// timeout reads a timeout in seconds, as BLPOP takes it. Zero means for ever.
func (c *call) timeout() time.Duration { return c.parseTimeout(c.next()) }

func (c *call) parseTimeout(s string) time.Duration {
	const notATimeout = "ERR timeout is not a float or out of range"
	seconds, ok := decimal.ParseFloat(s)
	c.failIf(!ok, notATimeout)
	c.checkTimeoutEnds(seconds * 1000)
	// Redis 7.0 rounds up to a millisecond, and what overflows comes out negative.
	c.failIf(seconds < -0.001 || seconds*1000 > math.MaxInt64, negativeTimeout)
	return milliseconds(int64(max(0, min(math.Ceil(seconds*1000), 1<<62))))
}

// timeoutMillis reads a timeout in milliseconds, as XREAD takes it.
func (c *call) timeoutMillis() time.Duration {
	ms := c.parseInt64Or(c.next(), "ERR timeout is not an integer or out of range")
	c.failIf(ms < 0, negativeTimeout)
	c.checkTimeoutEnds(float64(ms))
	return milliseconds(ms)
}

// checkTimeoutEnds refuses, as Redis 8 does, a wait whose end no int64 can hold.
func (c *call) checkTimeoutEnds(ms float64) {
	if c.redis8() && ms > 1<<62 {
		c.failIf(ms+float64(c.db.Now().UnixMilli()) >= math.MaxInt64, "ERR timeout is out of range")
	}
}

// milliseconds saturates at about 292 years.
func milliseconds(ms int64) time.Duration {
	return time.Duration(min(ms, math.MaxInt64/int64(time.Millisecond))) * time.Millisecond
}

// block runs a keyspace call that may wait, and reports whether it was served.
// It was not if the timeout passed, if CLIENT UNBLOCK said so, or if the call
// returned ErrNotFound, as it does inside a transaction, where nothing waits.
// Any other error ends the command. fn itself must not fail or write a reply.
func (c *call) block(timeout time.Duration, fn func(ctx context.Context) error) bool {
	s := c.session
	if c.inTransaction {
		return c.found(fn(context.Background()))
	}
	w := &wait{session: s, timeout: timeout, takes: c.entry.is(write)}
	w.Context, w.interrupt = context.WithCancelCause(s.ctx)
	defer w.interrupt(nil)
	err := fn(w)
	if c.waited = w.end(); c.waited {
		c.commit() // the earlier replies have been sent
	}
	if err == nil || !errors.Is(err, w.Context.Err()) {
		return c.found(err)
	}
	if cause := context.Cause(w.Context); !errors.Is(cause, errTimedOut) {
		// What follows in a pipeline must not run as though the wait had ended.
		s.quitting = s.conn != nil && !errors.Is(cause, errUnblocked)
		c.failIf(s.quitting && !errors.Is(cause, errShutdown), noReply)
		c.fail("UNBLOCKED " + cause.Error())
	}
	return false
}

// A wait is the context of a blocking command. It leans on two habits of the
// keyspace, which asks for Done only when the command really has to wait, and
// for Err just before it hands a waiter an element.
type wait struct {
	context.Context
	interrupt context.CancelCauseFunc
	session   *Session
	timeout   time.Duration
	takes     bool // serving it takes something that others could have had
	timer     *time.Timer
	begun     atomic.Bool
}

// Done begins the wait. A command that finds its data at once pays for none of this.
func (w *wait) Done() <-chan struct{} {
	if !w.begun.Swap(true) {
		w.begin()
	}
	return w.Context.Done()
}

// Err looks at the connection itself, so that no element goes to a client in
// the instant between its hanging up and the server's being woken by that. It
// costs a system call, which a command that only reads can do without.
func (w *wait) Err() error {
	if conn := w.session.conn; conn != nil && w.takes && w.begun.Load() && conn.HungUp() {
		w.interrupt(errHungUp)
	}
	return w.Context.Err()
}

func (w *wait) begin() {
	s := w.session
	s.leaveGate()
	if w.timeout > 0 {
		w.timer = time.AfterFunc(w.timeout, func() { w.interrupt(errTimedOut) })
	}
	s.publish(w.interrupt)
	if s.killed.Load() {
		w.interrupt(ErrSessionClosed)
	}
	if s.conn != nil {
		s.conn.Watch()
		if err := s.send(); err != nil {
			w.interrupt(err)
		}
	}
	s.turn.Unlock()
}

// end undoes begin, and reports whether there was any need to.
func (w *wait) end() bool {
	if !w.begun.Load() {
		return false
	}
	s := w.session
	s.turn.Lock()
	if s.conn != nil {
		s.conn.Unwatch()
	}
	s.publish(nil)
	if w.timer != nil {
		w.timer.Stop()
	}
	return true
}

// unblock ends the session's wait, and reports whether there was one.
func (s *Session) unblock(cause error) bool {
	s.statusMu.Lock()
	defer s.statusMu.Unlock()
	interrupt := s.status.interrupt
	if interrupt != nil {
		s.status.interrupt = nil
		interrupt(cause)
	}
	return interrupt != nil
}
