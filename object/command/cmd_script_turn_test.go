package command

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newTurn() *scriptTurn {
	turn := new(scriptTurn)
	turn.init()
	return turn
}

func TestOneAtATimeHasTheTurn(t *testing.T) {
	turn, count := newTurn(), 0
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 2000 {
				assert.True(t, turn.take())
				before := count
				runtime.Gosched()
				count = before + 1
				turn.end()
			}
		})
	}
	wg.Wait()
	assert.Equal(t, 8*2000, count)
}

func TestLongScriptsInARowStarveNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const waiters = 50
		turn := newTurn()
		var served atomic.Int32
		require.True(t, turn.take())
		for range waiters {
			go func() {
				assert.True(t, turn.take())
				served.Add(1)
				turn.end()
			}()
		}
		for range 2 { // the second may come before the first waiter has woken
			time.Sleep(time.Second)
			turn.end()
			require.True(t, turn.take())
		}
		assert.EqualValues(t, waiters, served.Load())
		turn.end()
	})
}

func TestABusyHolderTurnsTheWholeLineAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turn := newTurn()
		require.True(t, turn.take())
		var wg sync.WaitGroup
		for range 3 {
			wg.Go(func() { assert.False(t, turn.take()) })
		}
		synctest.Wait()
		turn.turnAway()
		wg.Wait()
		assert.False(t, turn.take())
		turn.end()
		assert.True(t, turn.take())
	})
}
