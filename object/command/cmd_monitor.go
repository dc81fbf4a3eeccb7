package command

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/marrow/marrow/sds"
)

// monitors are the sessions that are shown every command.
type monitors struct {
	any      atomic.Bool // all that a command pays while there are none
	mu       sync.Mutex
	sessions []*Session
}

// monitor gives no reply the second time, as in Redis.
func monitor(c *call) {
	c.failIf(c.inTransaction, "ERR MONITOR isn't allowed for DENY BLOCKING client")
	if !c.session.monitoring {
		c.session.setMonitoring(true)
		c.out.Status("OK")
	}
}

func (s *Session) setMonitoring(on bool) {
	if s.monitoring == on {
		return
	}
	s.monitoring = on
	m := &s.engine.monitors
	m.mu.Lock()
	defer m.mu.Unlock()
	if on {
		m.sessions = append(m.sessions, s)
	} else {
		m.sessions = slices.DeleteFunc(m.sessions, func(other *Session) bool { return other == s })
	}
	m.any.Store(len(m.sessions) > 0)
}

// shownFirst reports whether monitors see a command before it runs, because it
// may wait or run others. They see the rest afterwards.
func (e *entry) shownFirst() bool { return e.is(blocking) || e.group == "scripting" }

// showMonitors leaves out administrators' commands, as Redis does. CONFIG SET is
// one, and may carry a password.
func (c *call) showMonitors() {
	if c.entry.is(admin) {
		return
	}
	s, now := c.session, time.Now()
	source, _ := s.addresses()
	if c.inScript {
		source = "lua"
	}
	line := fmt.Sprintf("%d.%06d [%d %s]%s", now.Unix(), now.Nanosecond()/1000, c.db.Index(), source, quoteForMonitor(withoutSecrets(c.entry, c.args)))
	m := &s.engine.monitors
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, watcher := range m.sessions {
		watcher.tell(notice{kind: noticeMonitor, line: line})
	}
}

func (s *Session) writeMonitorLine(line string) {
	switch {
	case !s.monitoring: // it came just before RESET
	case s.conn == nil:
		s.unread = append(s.unread, Reply{Kind: KindStatus, Text: line}) // it may be too long to read back
	default:
		s.out.Status(line)
	}
}

// quoteForMonitor cuts a command short after about a megabyte, so that one large
// request does not overflow every monitor.
func quoteForMonitor(args []string) string {
	const most = 1 << 20
	var line strings.Builder
	for _, arg := range args {
		room := max(most-line.Len(), 0)
		line.WriteString(" " + sds.Quote(arg[:min(len(arg), room)]))
		if len(arg) >= room {
			line.WriteString("...")
			break
		}
	}
	return line.String()
}

// withoutSecrets returns a command line with its user names and passwords hidden.
// The line may be malformed, so it hides what follows the word AUTH anywhere.
func withoutSecrets(e *entry, args []string) []string {
	var after map[string]int // how many secrets follow a word
	switch e.name {
	case "auth":
		after = map[string]int{"AUTH": len(args)}
	case "hello":
		after = map[string]int{"AUTH": 2}
	case "migrate":
		after = map[string]int{"AUTH": 1, "AUTH2": 2}
	default:
		return args
	}
	shown, secrets := slices.Clone(args), 0
	for i, arg := range args {
		if secrets > 0 {
			shown[i] = "(redacted)"
		}
		secrets = max(secrets-1, after[upper(arg)])
	}
	return shown
}
