package main

import (
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

func TestWhenMemoryIsReturned(t *testing.T) {
	var trend memoryTrend
	for _, step := range []struct {
		what                      string
		data, resident, allocated int64 // in MiB
		want                      bool
	}{
		{"an empty server", 0, 8, 0, false},
		{"filling", 400, 700, 900, false},
		{"a few keys go", 390, 700, 1000, false},
		{"many go, while it is busy", 200, 700, 1100, true},
		{"busy with garbage", 200, 400, 2000, false},
		{"still busy", 200, 450, 3000, false},
		{"idle at last", 200, 450, 3000, true},
		{"that did not help, so it is not repeated", 200, 450, 3000, false},
		{"a flush", 0, 450, 3000, true},
		{"afterwards", 0, 10, 3000, false},
		{"filled and flushed between two readings", 0, 300, 3300, false},
		{"and then idle", 0, 300, 3300, true},
	} {
		assert.Equal(t, step.want, trend.shouldReturn(memoryReading{step.data << 20, step.resident << 20, step.allocated << 20}), step.what)
	}
}

func TestMemoryGoesBackAfterAFlush(t *testing.T) {
	for name, giveBack := range map[string]func(*testing.T, *object.Keyspace){
		"by itself": func(t *testing.T, ks *object.Keyspace) {
			t.Helper()
			go returnMemory(t.Context(), ks)
			time.Sleep(2500 * time.Millisecond)
		},
		"MEMORY PURGE": func(t *testing.T, ks *object.Keyspace) {
			t.Helper()
			require.NoError(t, command.NewSession(ks).Do(t.Context(), "MEMORY", "PURGE").Err())
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			debug.FreeOSMemory()
			ks, err := object.NewKeyspace()
			require.NoError(t, err)
			defer ks.Close()
			for i := range 640 {
				require.NoError(t, ks.Set(strconv.Itoa(i), strings.Repeat("x", 100<<10)))
			}
			require.NoError(t, ks.FlushAll())
			before := readMemory(0).resident
			giveBack(t, ks)
			assert.Greater(t, before-readMemory(0).resident, int64(48<<20), name)
		})
	}
}
