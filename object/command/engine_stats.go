package command

import (
	"maps"
	"strings"
	"sync"
	"sync/atomic"
)

// statistics are an engine's counters for INFO. Commands are counted but not
// timed: two readings of the clock would cost about as much as a GET.
type statistics struct {
	commands []commandCounts // by entry.index

	connections, rejectedConnections atomic.Int64
	bytesIn, bytesOut                atomic.Int64

	mu     sync.Mutex
	errors map[string]int64 // by code
}

type commandCounts struct {
	calls    atomic.Int64
	rejected atomic.Int64 // before it could run
	failed   atomic.Int64 // while it ran
}

func (s *statistics) countError(text string) {
	code, _, _ := strings.Cut(text, " ")
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.errors == nil {
		s.errors = map[string]int64{}
	}
	s.errors[code]++
}

func (s *statistics) errorCounts() map[string]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.errors)
}

func (s *statistics) reset() {
	for i := range s.commands {
		s.commands[i].calls.Store(0)
		s.commands[i].rejected.Store(0)
		s.commands[i].failed.Store(0)
	}
	for _, counter := range []*atomic.Int64{&s.connections, &s.rejectedConnections, &s.bytesIn, &s.bytesOut} {
		counter.Store(0)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.errors = nil
}
