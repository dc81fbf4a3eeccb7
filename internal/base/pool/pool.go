// Package pool is a sync.Pool that knows the type of what it holds.
package pool

import "sync"

// A Pool keeps spare Ts for any goroutine. The zero value is empty.
type Pool[T any] struct{ spare sync.Pool }

// Get returns a spare T, or false if there is none.
func (p *Pool[T]) Get() (T, bool) {
	item, ok := p.spare.Get().(T)
	return item, ok
}

// Put gives the pool a T, which should be a pointer or hold one.
func (p *Pool[T]) Put(item T) { p.spare.Put(item) }
