package object

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/engine"
)

func hashtableHash() *Hash {
	limits := DefaultLimits()
	limits.HashMaxZiplistEntries = 0
	return NewHash(limits)
}

// The hash swells and drains, so that its entries go from a block to an arena and back.
func TestTextTableAgainstAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	h, model, kept := hashtableHash(), map[string]string{}, map[*string]string{}
	inArena := map[bool]int{}
	for step := range 30_000 {
		fields := []int{8, 800, 800}[step/2500%3]
		field := strconv.Itoa(random.IntN(fields))
		switch draining := step/2500%3 == 2; {
		case draining:
			field = strconv.Itoa(step % fields)
			fallthrough
		case random.IntN(4) == 0:
			_, had := model[field]
			require.Equal(t, had, h.Delete(field))
			delete(model, field)
		default:
			model[field] = strings.Repeat(string(rune('a'+step%26)), []int{0, 1, 5, 20, 127, 128, 600}[random.IntN(7)])
			h.Set(field, model[field])
			if value, _ := h.Get(field); step%50 == 0 {
				kept[&value] = model[field]
			}
		}
		if step%97 == 0 && h.table != nil {
			h.tend(1)
			h = h.Clone()
			inArena[h.table.store.arena != nil]++
			require.NoError(t, h.Check())
			require.True(t, maps.Equal(model, maps.Collect(h.All())), "step %d", step)
		}
	}
	assert.Len(t, inArena, 2)
	for value, want := range kept {
		require.Equal(t, want, *value, "a string that was returned has changed")
	}
}

func TestTextTableGivesBackMemoryAfterChurn(t *testing.T) {
	skipIfRace(t)
	const n = 40_000
	name := func(i int) string { return fmt.Sprintf("key:%012d", i) }
	before, h := liveHeap(), hashtableHash()
	for _, length := range []int{90, 40, 16} {
		for i := range n {
			h.Set(name(i), strings.Repeat("v", length))
		}
	}
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(n)[:n*9/10] {
		h.Delete(name(i))
	}
	assert.Less(t, h.table.store.memoryUsage()/h.Len(), 2*40+15, "with no help from the background")
	for h.chore() != engine.NoChore {
		h.tend(100)
	}
	require.NoError(t, h.Check())
	assert.Less(t, h.MemoryUsage()/h.Len(), 80)
	assert.InEpsilon(t, liveHeap()-before, h.MemoryUsage(), 0.05)
	runtime.KeepAlive(h)
}
