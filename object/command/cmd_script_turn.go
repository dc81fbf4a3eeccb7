package command

import (
	"sync/atomic"
	"time"
)

// A scriptTurn is a mutex whose waiters can be turned away.
//
// A newcomer may take it ahead of those in line, as with a sync.Mutex. If it were
// always handed on, it would lie idle while each waiter woke, and under load every
// script would have to sleep first. Once a waiter runs out of patience, the line is
// served in order.
type scriptTurn struct {
	taken   atomic.Bool
	inOrder atomic.Bool // newcomers join the line

	line    chan struct{} // holds a token for the first in line
	waiting atomic.Bool   // and says that there is one
	freed   chan struct{} // wakes it

	busy  atomic.Bool
	alarm atomic.Pointer[chan struct{}] // closed while busy
}

const turnPatience = time.Millisecond

func (t *scriptTurn) init() {
	t.line, t.freed = make(chan struct{}, 1), make(chan struct{}, 1)
	t.alarm.Store(new(make(chan struct{})))
}

// take reports false if the holder is busy.
func (t *scriptTurn) take() bool {
	if !t.inOrder.Load() && t.taken.CompareAndSwap(false, true) {
		return true
	}
	arrived := time.Now()
	select {
	case t.line <- struct{}{}:
	case <-*t.alarm.Load():
		return false
	}
	t.waiting.Store(true)
	defer func() {
		t.waiting.Store(false)
		<-t.line
	}()
	for {
		t.inOrder.Store(time.Since(arrived) >= turnPatience)
		if t.taken.CompareAndSwap(false, true) {
			return true
		}
		select {
		case <-t.freed:
		case <-*t.alarm.Load():
			return false
		}
	}
}

// turnAway ends every wait, until the turn is over. Only its holder may call this.
func (t *scriptTurn) turnAway() {
	if !t.busy.Swap(true) {
		close(*t.alarm.Load())
	}
}

func (t *scriptTurn) end() {
	if t.busy.Load() {
		t.alarm.Store(new(make(chan struct{})))
		t.busy.Store(false)
	}
	// A waiter says so and then tries, and this lets go and then looks, so at least
	// one of them sees the other.
	if t.taken.Store(false); t.waiting.Load() {
		nudge(t.freed)
	}
}

// nudge wakes whoever waits on a channel with room for one, now or next.
func nudge(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
