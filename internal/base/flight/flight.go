// Package flight lets callers who want the same thing at the same time share one
// call of the function that makes it.
//
// It differs from the usual single flight in what one caller can do to the rest.
// The call runs on a goroutine of its own, so it goes on when the caller who began
// it gives up, for as long as anyone is waiting. And if it panics, only that caller
// is told: the others try again with their own functions.
package flight

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
)

// A Group is the calls that are under way. The zero value is ready to use, and it
// is safe for concurrent use.
type Group[K comparable, V any] struct {
	mu      sync.Mutex
	flights map[K]*flight[V]
}

type flight[V any] struct {
	waiters int // guarded by the group's lock
	cancel  context.CancelFunc

	// The rest are set before done is closed.
	done    chan struct{}
	value   V
	err     error
	crashed bool
}

// Do returns the results of fn, or of the call that is already under way for key,
// or ctx's error if that ends first. fn's context has the values of ctx, and ends
// when nobody is waiting any more. A panic in fn becomes an error.
func (g *Group[K, V]) Do(ctx context.Context, key K, fn func(context.Context) (V, error)) (none V, err error) {
	for ctx.Err() == nil {
		f, own := g.join(ctx, key, fn)
		select {
		case <-f.done:
			if own || !f.crashed {
				return f.value, f.err
			}
		case <-ctx.Done():
			g.leave(key, f)
		}
	}
	return none, ctx.Err()
}

// join returns the flight for key, and whether this caller has begun it.
func (g *Group[K, V]) join(ctx context.Context, key K, fn func(context.Context) (V, error)) (f *flight[V], own bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if f = g.flights[key]; f != nil {
		f.waiters++
		return f, false
	}
	f = &flight[V]{waiters: 1, done: make(chan struct{})}
	ctx, f.cancel = context.WithCancel(context.WithoutCancel(ctx))
	if g.flights == nil {
		g.flights = map[K]*flight[V]{}
	}
	g.flights[key] = f
	go g.run(ctx, key, f, fn)
	return f, true
}

func (g *Group[K, V]) run(ctx context.Context, key K, f *flight[V], fn func(context.Context) (V, error)) {
	f.crashed = true // until fn returns, which after runtime.Goexit it never does
	defer func() {
		if cause := recover(); f.crashed {
			f.err = fmt.Errorf("the function panicked or exited: %v\n\n%s", cause, debug.Stack())
		}
		g.mu.Lock()
		defer g.mu.Unlock()
		g.end(key, f)
		close(f.done)
	}()
	f.value, f.err = fn(ctx)
	f.crashed = false
}

func (g *Group[K, V]) leave(key K, f *flight[V]) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if f.waiters--; f.waiters == 0 {
		g.end(key, f)
	}
}

// end cancels a flight, and takes it off the list so that nobody joins it.
func (g *Group[K, V]) end(key K, f *flight[V]) {
	f.cancel()
	if g.flights[key] == f {
		delete(g.flights, key)
	}
	if len(g.flights) == 0 {
		g.flights = nil // maps never shrink
	}
}
