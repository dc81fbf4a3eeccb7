package engine

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWaitersSleepWhileALockIsHeldForLong(t *testing.T) {
	var l shardLock
	var wg sync.WaitGroup
	value, read := 0, 0
	l.Lock()
	wg.Go(func() {
		l.Lock()
		defer l.Unlock()
		value *= 2
	})
	wg.Go(func() {
		l.RLock()
		defer l.RUnlock()
		read = value
	})
	for l.sleepers.Load() < 2 {
		runtime.Gosched()
	}
	value = 1
	l.Unlock()
	wg.Wait()
	require.Equal(t, 2, value)
	require.NotZero(t, read)
	require.Zero(t, l.sleepers.Load())
}
