package command

import (
	"slices"
	"sync/atomic"
)

const busyError = "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."

// A gate keeps an engine's commands away from the keyspace's locks while a
// script holds them all. One that waited for a lock could not be interrupted,
// but one that waits at the gate can be told BUSY.
//
// It is a readers-writer lock that waiters can give up on. A command enters and
// leaves, which while no script runs costs two additions. A script closes the
// gate, and waits for those inside to leave.
type gate struct {
	// inside counts commands, in stripes, so that cores do not share a cache line.
	inside [16]struct {
		atomic.Int32
		_ [60]byte
	}
	closed atomic.Bool

	turn scriptTurn    // is taken while the gate is closed, or someone passes who waited
	left chan struct{} // wakes a script that is waiting for commands to leave
}

func (g *gate) init() {
	g.turn.init()
	g.left = make(chan struct{}, 1)
}

func (g *gate) stripe(id int64) *atomic.Int32 { return &g.inside[id%int64(len(g.inside))].Int32 }

func (g *gate) enter(id int64) bool {
	// The command counts itself and then looks, and a script closes and then
	// counts, so at least one of them sees the other.
	if g.stripe(id).Add(1); !g.closed.Load() {
		return true
	}
	if g.leave(id); !g.turn.take() {
		return false
	}
	g.stripe(id).Add(1)
	g.turn.end()
	return true
}

func (g *gate) leave(id int64) {
	if g.stripe(id).Add(-1); g.closed.Load() {
		nudge(g.left)
	}
}

func (g *gate) close() bool {
	if !g.turn.take() {
		return false
	}
	g.closed.Store(true)
	for i := range g.inside {
		for g.inside[i].Load() > 0 {
			<-g.left
		}
	}
	return true
}

func (g *gate) open() {
	g.closed.Store(false)
	g.turn.end()
}

// A passage is what a session holds of the gate.
type passage uint8

const (
	outsideGate passage = iota
	insideGate
	holdingGate // it has closed the gate
)

// runAtGate runs a command once no script is in its way, or refuses it if one is busy.
func (s *Session) runAtGate(e *entry, args []string) {
	gate := &s.engine.scripts.gate
	switch scripted := e.is(runsScript) || e.name == "exec" && s.transaction.hasScript(); {
	case scripted && gate.close():
		s.passage = holdingGate
	case !scripted && gate.enter(s.id):
		s.passage = insideGate
	case !allowedWhileBusy(e, args):
		s.refuse(e, busyError)
		return
	}
	defer s.leaveGate()
	if e.is(admin) {
		s.leaveGate() // SAVE takes long, and holds no lock for most of that time
	}
	s.call.run(e, args)
}

// leaveGate is for the end of a command, or for when it begins to wait.
func (s *Session) leaveGate() {
	switch gate := &s.engine.scripts.gate; s.passage {
	case insideGate:
		gate.leave(s.id)
	case holdingGate:
		gate.open()
	case outsideGate:
	}
	s.passage = outsideGate
}

func (t *transaction) hasScript() bool {
	return t != nil && slices.ContainsFunc(t.queue, func(q queuedCommand) bool { return q.entry.is(runsScript) })
}

func allowedWhileBusy(e *entry, args []string) bool {
	switch e.name {
	case "script|kill", "auth", "hello", "quit", "reset", "multi", "discard", "watch", "unwatch":
		return true
	case "shutdown":
		return slices.ContainsFunc(args[1:], func(arg string) bool { return upper(arg) == "NOSAVE" })
	}
	return false
}
