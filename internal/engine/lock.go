package engine

import (
	"sync"
	"sync/atomic"
)

// A shardLock is a RWMutex that keeps trying for a moment before it sleeps. Most
// calls hold it for under a microsecond, and waking a thread takes far longer.
type shardLock struct {
	sync.RWMutex
	sleepers atomic.Int32
}

// The pause between tries doubles, so that the waiter does not keep taking the
// lock's cache line from its holder. All of them come to some 20 µs, which is
// time for a page fault. They are counted in turns of a loop, because the clock
// stands still in a synctest bubble.
const (
	firstPause = 1 << 11
	lastPause  = 1 << 15
)

func (l *shardLock) Lock() {
	if !l.TryLock() {
		l.await(l.TryLock, l.RWMutex.Lock)
	}
}

func (l *shardLock) RLock() {
	if !l.TryRLock() {
		l.await(l.TryRLock, l.RWMutex.RLock)
	}
}

// LockSoon takes the lock if that needs no sleep.
func (l *shardLock) LockSoon() bool { return l.TryLock() || l.spin(l.TryLock) }

func (l *shardLock) await(try func() bool, sleep func()) {
	if !l.spin(try) {
		l.sleepers.Add(1)
		sleep()
		l.sleepers.Add(-1)
	}
}

// spin gives up trying once anyone sleeps: the lock is then being held for long,
// or its holder needs a core.
func (l *shardLock) spin(try func() bool) bool {
	for pause := firstPause; pause <= lastPause && l.sleepers.Load() == 0; pause *= 2 {
		for range pause {
		}
		if try() {
			return true
		}
	}
	return false
}
