package object

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

// waitingMessages empties a subscription's buffer. A gap shows as "...".
func waitingMessages(s *Subscription) (lines []string) {
	for {
		switch m, ok, err := s.TryReceive(); {
		case errors.Is(err, ErrFellBehind):
			lines = append(lines, "...")
		case !ok:
			return lines
		default:
			lines = append(lines, strings.Join(strings.Fields(m.Kind.String()+" "+m.Pattern+" "+m.Channel+" "+m.Payload), " "))
		}
	}
}

func TestMessagesReachChannelsPatternsAndShardChannels(t *testing.T) {
	ks := newTestKeyspace(t)
	mixed, shard := must(ks.Subscribe("news.uk", "news.uk", "sport")), must(ks.SSubscribe("news.uk"))
	require.NoError(t, mixed.PSubscribe("news.*"))
	patterns := must(ks.PSubscribe("news.[a-f]?", "news.*"))

	assert.Equal(t, 3, must(ks.Publish("news.uk", "rain")))
	assert.Equal(t, 3, must(must(ks.Select(5)).Publish("news.fr", "sun")), "channels belong to no database")
	assert.Equal(t, 1, must(ks.SPublish("news.uk", "fog")))
	assert.Equal(t, 0, must(ks.Publish("weather", "unheard")))
	assert.Equal(t, []string{"message news.uk rain", "pmessage news.* news.uk rain", "pmessage news.* news.fr sun"}, waitingMessages(mixed))
	assert.ElementsMatch(t, []string{"pmessage news.* news.uk rain", "pmessage news.* news.fr sun", "pmessage news.[a-f]? news.fr sun"},
		waitingMessages(patterns))
	assert.Equal(t, []string{"smessage news.uk fog"}, waitingMessages(shard))

	assert.Equal(t, []string{"news.uk", "sport"}, mixed.Channels())
	assert.Equal(t, []string{"news.*"}, mixed.Patterns())
	assert.Equal(t, []string{"news.uk"}, shard.ShardChannels())
	assert.Equal(t, []string{"sport"}, must(ks.PubSubChannels("s*")))
	assert.Equal(t, []string{"news.uk"}, must(ks.PubSubShardChannels("*")))
	assert.Equal(t, map[string]int{"sport": 1, "news.fr": 0}, must(ks.PubSubNumSub("sport", "news.fr")))
	assert.Equal(t, map[string]int{"sport": 0, "news.uk": 1}, must(ks.PubSubShardNumSub("sport", "news.uk")))
	assert.Equal(t, 2, must(ks.PubSubNumPat()))

	mixed.Unsubscribe("news.uk")
	mixed.PUnsubscribe()
	shard.SUnsubscribe()
	require.NoError(t, patterns.Close())
	assert.Zero(t, must(ks.Publish("news.uk", "unheard"))+must(ks.SPublish("news.uk", "unheard")))
	assert.Equal(t, 1, must(ks.Publish("sport", "goal")))
	assert.Zero(t, must(ks.DBSize()))
}

func TestASlowSubscriberIsToldWhereItFellBehind(t *testing.T) {
	ks := newTestKeyspace(t)
	slow, roomy := must(ks.Subscribe("c")), must(ks.Subscribe("c"))
	require.NoError(t, slow.SetBuffer(2, 100))
	for i := range 1000 {
		must(ks.Publish("c", strconv.Itoa(i)))
	}
	assert.Equal(t, "0", must(slow.Receive(t.Context())).Payload)
	must(ks.Publish("c", strings.Repeat("x", 100)))
	must(ks.Publish("c", "later"))

	assert.Equal(t, []string{"message c 1", "...", "message c later"}, waitingMessages(slow))
	assert.EqualValues(t, 999, slow.Dropped())
	assert.Len(t, waitingMessages(roomy), 1002)
	assert.ErrorIs(t, slow.SetBuffer(0, 1), ErrInvalidArgument)
}

func TestSubscribersHearConcurrentPublishersInOneOrder(t *testing.T) {
	const publishers, each = 4, 500
	ks := newTestKeyspace(t)
	var heard [3][]string
	var group sync.WaitGroup
	for i := range heard {
		s := must(ks.PSubscribe("*"))
		group.Go(func() {
			for range publishers * each {
				m := must(s.Receive(t.Context()))
				heard[i] = append(heard[i], m.Channel+m.Payload)
			}
		})
	}
	for p := range publishers {
		group.Go(func() {
			for i := range each {
				must(ks.Publish(strconv.Itoa(p), strconv.Itoa(i)))
			}
		})
	}
	group.Wait()
	assert.Equal(t, heard[0], heard[1])
	assert.Equal(t, heard[0], heard[2])
	next := map[byte]int{}
	for _, line := range heard[0] {
		require.Equal(t, strconv.Itoa(next[line[0]]), line[1:])
		next[line[0]]++
	}
}

func TestReceiveWaitsForAMessageOrItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ks := newTestKeyspace(t)
		s := must(ks.Subscribe("c"))
		ctx, cancel := context.WithCancel(t.Context())
		var payloads []string
		var err error
		go func() {
			for err == nil {
				var m Message
				m, err = s.Receive(ctx)
				payloads = append(payloads, m.Payload)
			}
		}()
		synctest.Wait()
		must(ks.Publish("c", "first"))
		synctest.Wait()
		cancel()
		synctest.Wait()
		assert.Equal(t, []string{"first", ""}, payloads)
		assert.ErrorIs(t, err, context.Canceled)

		must(ks.Publish("c", "second"))
		<-s.Ready()
		assert.Equal(t, []string{"message c second"}, waitingMessages(s))
	})
}

func TestCloseEndsEverySubscription(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ks := must(NewKeyspace())
	unread, waiting, events := must(ks.Subscribe("c")), must(ks.PSubscribe("x*")), must(ks.SubscribeEvents(AllEvents))
	must(ks.Publish("c", "last"))
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() { assert.ErrorIs(t, errOf(waiting.Receive(t.Context())), ErrClosed) })
		group.Go(func() { assert.ErrorIs(t, errOf(events.Receive(t.Context())), ErrClosed) })
	}
	require.NoError(t, ks.Close())
	group.Wait()

	assert.Equal(t, "last", must(unread.Receive(t.Context())).Payload)
	assert.ErrorIs(t, errOf(unread.Receive(t.Context())), ErrClosed)
	assert.ErrorIs(t, unread.Subscribe("d"), ErrClosed)
	assert.ErrorIs(t, errOf(ks.Publish("c", "late")), ErrClosed)
	assert.ErrorIs(t, errOf(ks.Subscribe("c")), ErrClosed)
	assert.ErrorIs(t, errOf(ks.SubscribeEvents(AllEvents)), ErrClosed)
	assert.ErrorIs(t, ks.SetNotifyKeyspaceEvents(AllEvents), ErrClosed)
	assert.NoError(t, errors.Join(unread.Close(), events.Close()))
}
