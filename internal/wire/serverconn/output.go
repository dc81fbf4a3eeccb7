package serverconn

import (
	"sync"
	"time"

	"github.com/marrow/marrow/internal/wire/readahead"
)

// An OutputLimit is one class of Redis's client-output-buffer-limit: how many
// bytes may wait for a client that is not reading. Zero is no limit.
type OutputLimit struct {
	Hard        int64
	Soft        int64 // may be passed for SoftSeconds
	SoftSeconds int64
}

// hardPatience lets one reply or message that is over the hard limit by itself
// reach a client that is reading it.
const hardPatience = time.Second

// An outputMeter remembers since when a connection has been over its limits. It
// is read only while a write is stuck, so a client that keeps up costs nothing.
type outputMeter struct {
	mu                 sync.Mutex
	lastReading        time.Time
	overHard, overSoft time.Time // zero while it is under
}

func (c *Conn) checkOutput(writing int) {
	unsent, limit := c.session.Unsent()
	if c.meter.exceeds(int64(writing)+unsent, limit) {
		c.session.Overflowed()
	}
}

// exceeds takes a reading, and reports whether the client must be dropped.
func (m *outputMeter) exceeds(waiting int64, limit OutputLimit) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := time.Now()
	if now.Sub(m.lastReading) > 8*readahead.StallReport {
		m.overHard, m.overSoft = time.Time{}, time.Time{} // it has been keeping up meanwhile
	}
	m.lastReading = now
	overFor := func(since *time.Time, most int64, seconds float64) bool {
		if most == 0 || waiting <= most {
			*since = time.Time{}
			return false
		}
		if since.IsZero() {
			*since = now
		}
		return now.Sub(*since).Seconds() > seconds
	}
	hard := overFor(&m.overHard, limit.Hard, hardPatience.Seconds())
	return overFor(&m.overSoft, limit.Soft, float64(limit.SoftSeconds)) || hard
}
