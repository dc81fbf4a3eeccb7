package serverconn

import "sync"

// A Turn is the lock that those who write to one connection take in turn. Its
// holder may be stuck in a write until a deadline. Inside testing/synctest,
// waiting for a sync.Mutex would stop the clock and so that deadline; waiting
// for a Turn does not. The zero value is unlocked.
type Turn struct {
	mu    sync.Mutex
	free  sync.Cond
	taken bool
}

// Lock waits for the turn.
func (t *Turn) Lock() {
	t.mu.Lock()
	for t.taken {
		if t.free.L == nil {
			t.free.L = &t.mu
		}
		t.free.Wait()
	}
	t.taken = true
	t.mu.Unlock()
}

// Unlock gives the turn up.
func (t *Turn) Unlock() {
	t.mu.Lock()
	t.taken = false
	t.free.Signal()
	t.mu.Unlock()
}
