package linearizable

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

// Their product is under 256, so that a byte tells the elements apart.
const (
	clients        = 5
	callsPerClient = 40
)

func TestHistoriesAreLinearizable(t *testing.T) {
	histories := uint64(300)
	if testing.Short() {
		histories = 50
	}
	var served, gaveUp int64
	for seed := range histories {
		r := record(t, locked, seed)
		if !porcupine.CheckOperations(model, r.history) {
			t.Fatalf("seed %d: no order of these calls explains their results:\n%s", seed, r)
		}
		served, gaveUp = served+r.served.Load(), gaveUp+r.gaveUp.Load()
	}
	t.Logf("%d histories; %d waits were served and %d given up", histories, served, gaveUp)
	assert.Positive(t, served, "no call waited for another")
	assert.Positive(t, gaveUp, "no wait was cancelled")
}

func TestAnUnlockedStoreIsCaught(t *testing.T) {
	const mostHistories = 1000
	for _, broken := range []kind{incr, mset, mget, transfer, move, tally, inspect, waitPop} {
		t.Run(broken.String(), func(t *testing.T) {
			for seed := range uint64(mostHistories) {
				if !porcupine.CheckOperations(model, record(t, unlocked(broken), seed).history) {
					t.Logf("caught in history %d", seed+1)
					return
				}
			}
			t.Errorf("all of %d histories passed", mostHistories)
		})
	}
}

func TestAPopMayPassOverAKeyOnlyIfAWaitingMoveHasJustFilledIt(t *testing.T) {
	type call struct {
		in  input
		out output
	}
	pushX, pushY := call{input{kind: push, a: 1, element: "x"}, output{n: 1}}, call{input{kind: push, a: 1, element: "y"}, output{n: 2}}
	moveX := func(k kind) call { return call{input{kind: k, a: 1, b: 0}, output{element: "x"}} }
	popY := call{input{kind: waitPop, a: 0, b: 1}, output{element: "y", from: 1}}
	passes := func(calls ...call) bool {
		var history []porcupine.Operation
		for i, c := range calls {
			history = append(history, porcupine.Operation{Input: c.in, Output: c.out, Call: int64(2 * i), Return: int64(2*i + 1)})
		}
		return porcupine.CheckOperations(model, history)
	}
	assert.True(t, passes(pushX, pushY, moveX(waitMove), popY))
	assert.False(t, passes(pushX, pushY, moveX(move), popY), "that move does not wait")
	assert.False(t, passes(pushX, pushY, moveX(waitMove), call{in: input{kind: mget}}, popY), "another call came between")
	pushW := call{input{kind: push, a: 0, element: "w"}, output{n: 1}}
	assert.False(t, passes(pushW, pushX, pushY, moveX(waitMove), popY), "the key was full before")
}

// A recording is one run of all the clients on a new keyspace.
type recording struct {
	t     *testing.T
	store store
	db    *object.DB

	clock          atomic.Int64 // ticks at each call and return, so no two tie
	served, gaveUp atomic.Int64 // of the calls that had to wait
	history        []porcupine.Operation
}

func record(t *testing.T, s store, seed uint64) *recording {
	ks, err := object.NewKeyspace(object.WithSeed(seed), object.WithShards(1<<(seed%5)))
	require.NoError(t, err)
	defer ks.Close()

	r := &recording{t: t, store: s, db: ks.DB}
	var calls [clients][]porcupine.Operation
	var wg sync.WaitGroup
	for client := range clients {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, uint64(client)))
			for i := range callsPerClient {
				calls[client] = append(calls[client], r.call(client, draw(random, client*callsPerClient+i)))
				yield(random.IntN(2))
			}
		})
	}
	wg.Wait()
	// A last look shows up whatever was lost or doubled.
	r.history = append(slices.Concat(calls[:]...), r.call(0, input{kind: inspect}))
	return r
}

func draw(random *rand.Rand, serial int) input {
	in := input{kind: kind(random.IntN(int(kinds) + 3)), a: random.IntN(keys), patience: random.IntN(12)}
	if in.kind >= kinds {
		in.kind = push // to keep up with all that pops
	}
	in.b = (in.a + 1 + random.IntN(keys-1)) % keys
	in.n, in.element = int64(1000*serial), string([]byte{byte(serial)})
	return in
}

func (r *recording) call(client int, in input) porcupine.Operation {
	ctx := &impatient{patience: in.patience}
	ctx.Context, ctx.cancel = context.WithCancel(r.t.Context())
	defer ctx.cancel()

	began := r.clock.Add(1)
	out, err := r.store(ctx, r.db, in)
	ended := r.clock.Add(1)

	switch {
	case errors.Is(err, context.Canceled):
		out = output{gaveUp: true}
		r.gaveUp.Add(1)
	case errors.Is(err, object.ErrNotFound) && in.kind != waitPop && in.kind != waitMove:
		out = output{absent: true}
	case assert.NoError(r.t, err, "%+v", in) && ctx.waited:
		r.served.Add(1)
	}
	return porcupine.Operation{ClientId: client, Input: in, Call: began, Output: out, Return: ended}
}

// An impatient context ends a few turns of the scheduler after a call has begun
// to wait on it, so that cancellations race with the pushes.
type impatient struct {
	context.Context
	cancel   context.CancelFunc
	patience int
	waited   bool
}

func (c *impatient) Done() <-chan struct{} {
	c.waited = true
	go func() {
		yield(c.patience)
		c.cancel()
	}()
	return c.Context.Done()
}

func (r *recording) String() string {
	var b strings.Builder
	byStart := func(a, b porcupine.Operation) int { return int(a.Call - b.Call) }
	for _, op := range slices.SortedFunc(slices.Values(r.history), byStart) {
		fmt.Fprintf(&b, "%3d to %3d, client %d: %q\n", op.Call, op.Return, op.ClientId, model.DescribeOperation(op.Input, op.Output))
	}
	return b.String()
}
