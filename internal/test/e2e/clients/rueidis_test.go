package clients

import (
	"context"
	"sync"
	"testing"

	"github.com/redis/rueidis"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object/server"
)

func withRueidis(t *testing.T, test func(t *testing.T, ctx context.Context, c rueidis.Client)) {
	for name, resp2 := range map[string]bool{"RESP2": true, "RESP3": false} {
		t.Run(name, func(t *testing.T) {
			c, err := rueidis.NewClient(rueidis.ClientOption{
				InitAddress: []string{server.StartTest(t).Addr}, DisableCache: resp2, AlwaysRESP2: resp2, DisableRetry: true,
			})
			require.NoError(t, err)
			defer c.Close()
			test(t, t.Context(), c)
		})
	}
}

// rueidis pipelines what many goroutines send on a few connections.
func TestRueidisSharesItsConnections(t *testing.T) {
	withRueidis(t, func(t *testing.T, ctx context.Context, c rueidis.Client) {
		var wg sync.WaitGroup
		for range 20 {
			wg.Go(func() {
				for range 50 {
					assert.NoError(t, c.Do(ctx, c.B().Hincrby().Key("h").Field("n").Increment(1).Build()).Error())
				}
			})
		}
		wg.Wait()
		hash, err := c.Do(ctx, c.B().Hgetall().Key("h").Build()).AsStrMap()
		require.NoError(t, err)
		assert.Equal(t, map[string]string{"n": "1000"}, hash)
		assert.True(t, rueidis.IsRedisNil(c.Do(ctx, c.B().Get().Key("absent").Build()).Error()))
	})
}

func TestRueidisTransactionsAndBlocking(t *testing.T) {
	withRueidis(t, func(t *testing.T, ctx context.Context, c rueidis.Client) {
		popped := make(chan rueidis.RedisResult, 1)
		go func() { popped <- c.Do(ctx, c.B().Blpop().Key("jobs").Timeout(0).Build()) }()
		require.NoError(t, c.Dedicated(func(c rueidis.DedicatedClient) error {
			results := c.DoMulti(ctx, c.B().Watch().Key("n").Build(), c.B().Multi().Build(),
				c.B().Incrby().Key("n").Increment(7).Build(), c.B().Rpush().Key("jobs").Element("wash").Build(), c.B().Exec().Build())
			replies, err := results[4].AsIntSlice()
			assert.Equal(t, []int64{7, 1}, replies)
			return err
		}))
		job, err := (<-popped).AsStrSlice()
		require.NoError(t, err)
		assert.Equal(t, []string{"jobs", "wash"}, job)
	})
}

func TestRueidisPubSub(t *testing.T) {
	withRueidis(t, func(t *testing.T, ctx context.Context, c rueidis.Client) {
		messages, ended := make(chan string, 1), make(chan error, 1)
		go func() {
			ended <- c.Receive(ctx, c.B().Subscribe().Channel("news").Build(), func(m rueidis.PubSubMessage) { messages <- m.Message })
		}()
		for listeners := int64(0); listeners == 0; {
			require.Empty(t, ended)
			var err error
			listeners, err = c.Do(ctx, c.B().Publish().Channel("news").Message("hello").Build()).AsInt64()
			require.NoError(t, err)
		}
		assert.Equal(t, "hello", <-messages)
		c.Close()
		assert.ErrorIs(t, <-ended, rueidis.ErrClosing)
	})
}
