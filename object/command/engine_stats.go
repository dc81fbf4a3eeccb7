package command

import (
	"maps"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/marrow/marrow/internal/wire/serverconn"
)

// statistics are an engine's counters for INFO.
type statistics struct {
	commands []commandCounts // by entry.index

	connections, rejectedConnections atomic.Int64
	traffic                          serverconn.Traffic

	mu     sync.Mutex
	errors map[string]int64 // by code
}

type commandCounts struct {
	calls    atomic.Int64
	rejected atomic.Int64 // before it could run
	failed   atomic.Int64 // while it ran
	nanos    atomic.Int64 // an estimate: see timingWeight
}

// Two readings of the clock cost about as much as a GET, so after its first
// calls a command is timed only now and then.
const (
	alwaysTimed = 256
	timedOneIn  = 64
)

// timingWeight returns how many calls the time of the next one stands for, or 0
// if it is not to be timed.
func (c *commandCounts) timingWeight() int64 {
	switch {
	case c.calls.Load() < alwaysTimed:
		return 1
	case rand.Uint32()%timedOneIn == 0:
		return timedOneIn
	}
	return 0
}

// A script can fail with any text, so only so many codes are told apart.
const (
	maxErrorCodes = 128
	maxCodeLength = 32
)

// countError counts an error under its first word, or under ERR if that is no code.
func (s *statistics) countError(text string) {
	code, _, hasCode := strings.Cut(text[:min(len(text), maxCodeLength)], " ")
	if !hasCode || code == "" || strings.ContainsFunc(code, func(r rune) bool { return r < '!' || r > '~' || r == ':' }) {
		code = "ERR"
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.errors == nil {
		s.errors = map[string]int64{}
	}
	if s.errors[code] == 0 && len(s.errors) >= maxErrorCodes {
		code = "ERR"
	}
	s.errors[strings.Clone(code)]++ // not a part of what may be a long text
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
		s.commands[i].nanos.Store(0)
	}
	for _, counter := range []*atomic.Int64{&s.connections, &s.rejectedConnections, &s.traffic.In, &s.traffic.Out} {
		counter.Store(0)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.errors = nil
}
