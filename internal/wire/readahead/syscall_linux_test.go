//go:build (amd64 || arm64) && !race

package readahead

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestEveryLeaseBeginsWithAnOrdinaryCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l lease
		for range 3 {
			assert.False(t, l.holds())
			assert.True(t, l.holds())
			time.Sleep(leaseTime - time.Nanosecond)
			assert.True(t, l.holds(), "use does not prolong it")
			time.Sleep(time.Nanosecond)
			synctest.Wait()
		}
	})
}
