package command

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/marrow/marrow/internal/wire/tracking"
)

const (
	// maxInvalidations is the bytes of invalidations that may wait for a session.
	// Past it they are replaced by one that covers every key.
	maxInvalidations = 8 << 20
	// maxMonitored is the bytes of MONITOR's lines that may wait for a session.
	// Past it the session is killed.
	maxMonitored = 32 << 20

	bytesPerNotice = 96 // besides its text
)

// A notice is what one session or the keyspace tells another session unasked,
// apart from published messages.
type notice struct {
	kind noticeKind
	tracking.Invalidation
	line   string // for noticeMonitor
	target int64  // for noticeBrokenRedirect
}

type noticeKind uint8

const (
	noticeInvalidation   noticeKind = iota
	noticeRedirected                // an invalidation for another session's cache
	noticeBrokenRedirect            // the session that took its invalidations has ended
	noticeMonitor
)

// An inbox holds a session's notices until it is between two replies. Whoever
// adds one may hold the keyspace's locks, and so never waits.
type inbox struct {
	waiting atomic.Bool // there are notices; all that a command pays

	mu         sync.Mutex
	notices    []notice
	keyBytes   int
	lineBytes  int
	collapsed  bool // one of the notices covers every invalidation to come
	forwarding bool // a goroutine is waiting for its turn to send them
	closed     bool
	ready      chan struct{} // in process, to wake Receive
}

// tell gives a session a notice, and reports false if the session has ended.
func (s *Session) tell(n notice) bool {
	in := &s.inbox
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.closed {
		return false
	}
	if !in.add(n) {
		in.closed = true
		s.forwarders.Go(s.overflow) // the caller holds locks that killing may need
		return false
	}
	in.waiting.Store(true)
	switch {
	case s.conn == nil:
		in.wake()
	case !in.forwarding:
		in.forwarding = true
		s.forwarders.Go(s.forwardNotices)
	}
	return true
}

// add reports false if there is no room for a notice that cannot be left out.
func (in *inbox) add(n notice) bool {
	switch n.kind {
	case noticeMonitor:
		if in.lineBytes += len(n.line) + bytesPerNotice; in.lineBytes > maxMonitored {
			return false
		}
	case noticeBrokenRedirect:
		if in.keyBytes > maxInvalidations {
			return true // it has been told often enough
		}
		in.keyBytes += bytesPerNotice
	case noticeInvalidation, noticeRedirected:
		if in.collapsed {
			return true
		}
		if in.keyBytes += len(n.Key) + bytesPerNotice; in.keyBytes > maxInvalidations {
			in.notices = slices.Clone(slices.DeleteFunc(in.notices, func(n notice) bool { return n.kind <= noticeRedirected }))
			in.keyBytes, in.collapsed = 0, true
			n = notice{kind: noticeRedirected, Invalidation: tracking.Invalidation{All: true}}
		}
	}
	in.notices = append(in.notices, n)
	return true
}

func (in *inbox) wake() {
	select {
	case in.ready <- struct{}{}:
	default:
	}
}

func (in *inbox) take() []notice {
	in.mu.Lock()
	defer in.mu.Unlock()
	notices := in.notices
	in.notices, in.keyBytes, in.lineBytes, in.collapsed = nil, 0, 0, false
	in.waiting.Store(false)
	return notices
}

func (in *inbox) size() int64 {
	in.mu.Lock()
	defer in.mu.Unlock()
	return int64(in.keyBytes + in.lineBytes)
}

func (in *inbox) close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed, in.notices = true, nil
}

// forwardNotices sends the notices as soon as the session is waiting. That it
// never has the turn during a command is what keeps an invalidation from
// overtaking the reply that it makes stale.
func (s *Session) forwardNotices() {
	s.turn.Lock()
	defer s.turn.Unlock()
	s.inbox.mu.Lock()
	s.inbox.forwarding = false
	s.inbox.mu.Unlock()
	if !s.Closed() {
		s.sendWaiting()
	}
}

// writeNotices moves the notices to the session's output.
func (s *Session) writeNotices() {
	defer s.liftReplyLimit()()
	broadcasts := map[broadcast][]string{}
	for _, n := range s.inbox.take() {
		switch {
		case n.kind == noticeMonitor:
			s.writeMonitorLine(n.line)
		case n.kind == noticeBrokenRedirect:
			if s.out.RESP3 {
				s.out.Push(2)
				s.out.Bulk("tracking-redir-broken")
				s.out.Int(n.target)
			}
		case n.All:
			s.writeInvalidation(n.kind, nil)
		case n.Broadcast:
			b := broadcast{n.kind, n.Prefix}
			broadcasts[b] = append(broadcasts[b], n.Key)
		default:
			s.writeInvalidation(n.kind, []string{n.Key})
		}
	}
	byPrefix := func(a, b broadcast) int { return strings.Compare(a.prefix, b.prefix) }
	for _, b := range slices.SortedFunc(maps.Keys(broadcasts), byPrefix) {
		slices.Sort(broadcasts[b])
		s.writeInvalidation(b.kind, slices.Compact(broadcasts[b]))
	}
}

// A broadcast names the invalidations that go in one message, as in Redis.
type broadcast struct {
	kind   noticeKind
	prefix string
}

// writeInvalidation writes nothing if the protocol has no way to say it. No keys
// stands for all.
func (s *Session) writeInvalidation(kind noticeKind, keys []string) {
	switch {
	case s.out.RESP3:
		s.out.Push(2)
		s.out.Bulk("invalidate")
	case kind == noticeRedirected && s.Subscribed():
		s.out.Push(3)
		s.out.Bulk("message")
		s.out.Bulk("__redis__:invalidate")
	default:
		return
	}
	if keys == nil {
		s.out.Null()
		return
	}
	s.out.Array(len(keys))
	for _, key := range keys {
		s.out.Bulk(key)
	}
}
