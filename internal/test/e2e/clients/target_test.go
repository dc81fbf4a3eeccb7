package clients

import (
	"context"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object/server"
)

// patience is how long a test waits for what should take a moment.
const patience = time.Minute

// onRedisThenMarrow runs a scenario on a real server, which shows that it asks
// for nothing odd, and then on Marrow with its default options.
func onRedisThenMarrow(t *testing.T, peer redistest.Peer, scenario func(t *testing.T, ctx context.Context, addr string)) {
	t.Parallel()
	run := func(t *testing.T, addr string) {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		scenario(t, ctx, addr)
	}
	require.True(t, t.Run("Redis", func(t *testing.T) { run(t, peer.Start(t).Addr) }), "the scenario is at fault")
	t.Run("Marrow", func(t *testing.T) { run(t, server.StartTest(t).Addr) })
}

// newGoRedis returns a client with default options.
func newGoRedis(t *testing.T, addr string) *redis.Client {
	c := redis.NewClient(&redis.Options{Addr: addr})
	t.Cleanup(func() { c.Close() })
	return c
}

// receive fails the test if nothing comes.
func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, patience, 5*time.Millisecond)
}
