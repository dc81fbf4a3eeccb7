package pubsub

import (
	"context"
	"errors"
	"fmt"
	"path"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/test/testenv"
)

var roomy = Limits{Items: 1 << 20, Bytes: 1 << 30}

// drain returns all that a mailbox has to say, errors as their text.
func drain[T any](m *Mailbox[T]) (said []string) {
	for {
		item, ok, err := m.TryReceive()
		switch {
		case ok:
			said = append(said, fmt.Sprint(item))
		case err == nil:
			return said
		case errors.Is(err, ErrClosed):
			return append(said, "closed")
		default:
			said = append(said, strings.TrimPrefix(err.Error(), "marrow: "))
		}
	}
}

func TestMailboxReportsEachGapWhereItHappened(t *testing.T) {
	m := NewMailbox[int](Limits{Items: 2, Bytes: 100})
	for i := range 5 {
		m.Put(i, 1)
	}
	first, _, _ := m.TryReceive()
	m.Put(5, 1)
	m.Put(6, 1)
	m.Close()
	m.Put(7, 1)

	assert.Equal(t, 0, first)
	assert.Equal(t, []string{"1", "subscriber fell behind: 3 dropped", "5", "subscriber fell behind: 1 dropped", "closed"}, drain(m))
	assert.EqualValues(t, 4, m.Dropped())
}

func TestMailboxLimitsBytes(t *testing.T) {
	m := NewMailbox[string](Limits{Items: 100, Bytes: 10})
	m.Put("six", 6)
	m.Put("five", 5)
	m.Put("four", 4)
	assert.Equal(t, []string{"six", "subscriber fell behind: 1 dropped", "four"}, drain(m))

	m.Put("huge", 1000)
	m.Put("one", 1)
	assert.Equal(t, []string{"huge", "subscriber fell behind: 1 dropped"}, drain(m))
}

func TestMailboxKeepsOrderAsItGrows(t *testing.T) {
	m := NewMailbox[int](roomy)
	put, got := 0, 0
	for range 200 {
		for range 3 {
			m.Put(put, 1)
			put++
		}
		item, _, _ := m.TryReceive()
		require.Equal(t, got, item)
		got++
	}
	for _, item := range drain(m) {
		require.Equal(t, strconv.Itoa(got), item)
		got++
	}
	assert.Equal(t, put, got)
	assert.Nil(t, m.ring)
}

func TestReceiveWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := NewMailbox[int](roomy)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := m.Receive(ctx)
		require.ErrorIs(t, err, context.DeadlineExceeded)

		var received, released atomic.Int32
		for range 5 {
			go func() {
				if _, err := m.Receive(t.Context()); err == nil {
					received.Add(1)
				} else if errors.Is(err, ErrClosed) {
					released.Add(1)
				}
			}()
		}
		synctest.Wait()
		for i := range 3 {
			m.Put(i, 1)
		}
		synctest.Wait()
		assert.EqualValues(t, 3, received.Load())
		m.Close()
		synctest.Wait()
		assert.EqualValues(t, 2, released.Load())
	})
}

func TestBrokerAgreesWithModel(t *testing.T) {
	type interest struct {
		who  int
		kind Kind
		name string
	}
	names := rapid.SampledFrom([]string{"a", "b", "ab", "a*", "*", "?b"})
	interests := rapid.Custom(func(t *rapid.T) interest {
		return interest{rapid.IntRange(0, 2).Draw(t, "who"), Kind(rapid.IntRange(0, 2).Draw(t, "kind")), names.Draw(t, "name")}
	})
	testenv.Check(t, func(t *rapid.T) {
		var b Broker
		var subscribers [3]*Subscriber
		for i := range subscribers {
			subscribers[i], _ = b.NewSubscriber(roomy)
		}
		model := map[interest]bool{}
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				i := interests.Draw(t, "interest")
				require.NoError(t, subscribers[i.who].Add(i.kind, i.name))
				model[i] = true
				require.Contains(t, b.Topics(i.kind, "*"), i.name)
				require.Contains(t, subscribers[i.who].Topics(i.kind), i.name)
			},
			"remove": func(t *rapid.T) {
				i := interests.Draw(t, "interest")
				subscribers[i.who].Remove(i.kind, i.name)
				delete(model, i)
			},
			"publish": func(t *rapid.T) {
				channel, shard := names.Draw(t, "channel"), rapid.Bool().Draw(t, "shard")
				var want [3][]string
				for i := range model {
					matches, _ := path.Match(i.name, channel)
					if i.kind == Pattern && matches && !shard {
						want[i.who] = append(want[i.who], fmt.Sprint(Message{Pattern, i.name, channel, "hi"}))
					} else if i.kind != Pattern && i.name == channel && shard == (i.kind == Shard) {
						want[i.who] = append(want[i.who], fmt.Sprint(Message{i.kind, "", channel, "hi"}))
					}
				}
				publish := b.Publish
				if shard {
					publish = b.PublishShard
				}
				require.Equal(t, len(want[0])+len(want[1])+len(want[2]), publish(channel, "hi"))
				for who, s := range subscribers {
					require.ElementsMatch(t, want[who], drain(s.Mailbox))
				}
			},
		})
		b.Close()
		for kind := range kinds {
			require.Zero(t, b.CountTopics(kind))
		}
		require.Empty(t, b.patterns)
		require.True(t, b.Idle())
		require.ErrorIs(t, subscribers[0].Add(Channel, "a"), ErrClosed)
		_, err := b.NewSubscriber(roomy)
		require.ErrorIs(t, err, ErrClosed)
	})
}

func TestSubscribersSeeOneOrder(t *testing.T) {
	var b Broker
	one, _ := b.NewSubscriber(roomy)
	two, _ := b.NewSubscriber(roomy)
	require.NoError(t, one.Add(Channel, "c"))
	require.NoError(t, two.Add(Channel, "c"))
	var publishers sync.WaitGroup
	for p := range 4 {
		publishers.Go(func() {
			for i := range 500 {
				b.Publish("c", fmt.Sprint(p, i))
			}
		})
	}
	publishers.Wait()
	seen := drain(one.Mailbox)
	assert.Len(t, seen, 2000)
	assert.Equal(t, seen, drain(two.Mailbox))
}
