// Package loan lets slow readers see a collection as it was, without making its
// writer wait for them or rebuild it.
//
// A reader borrows the collection itself, and reads it a little at a time. As long
// as nobody writes, that costs nothing more. The first write recalls the loan: it
// leaves the readers a flat copy of the items, in any order, and then goes on to
// change the original. Putting the copy in order is left to the readers.
//
//	reader   Borrow ── Read ── Read ─────────── Read fails ── Copy ── Return
//	writer                             Recall ── changes the collection
package loan

import (
	"sync"
	"sync/atomic"
)

// A Lender is part of a collection whose flat copy is a T. The zero value has lent
// nothing.
//
// Borrow counts as a read of the collection and Recall as a write: the collection's
// own lock must keep them apart. A Loan's methods need no such lock.
type Lender[T any] struct {
	current atomic.Pointer[Loan[T]]
}

// A Loan is shared by all who have borrowed the collection since its last write.
type Loan[T any] struct {
	borrowers atomic.Int32

	mu       sync.RWMutex // readers hold it while they look at the collection
	recalled bool
	flat     T
	ordered  sync.Once
}

// Borrow begins a loan, which [Loan.Return] must end, in O(1).
func (l *Lender[T]) Borrow() *Loan[T] {
	if l.current.Load() == nil {
		l.current.CompareAndSwap(nil, new(Loan[T]))
	}
	loan := l.current.Load()
	loan.borrowers.Add(1)
	return loan
}

// Recall must come before every change to the collection. It calls flatten if
// anyone is still reading, and is otherwise O(1).
func (l *Lender[T]) Recall(flatten func() T) {
	loan := l.current.Load()
	if loan == nil {
		return
	}
	l.current.Store(nil)
	if loan.borrowers.Load() > 0 {
		flat := flatten()
		loan.mu.Lock()
		defer loan.mu.Unlock()
		loan.flat, loan.recalled = flat, true
	}
}

// Read calls look, unless the loan has been recalled, and reports whether it did.
// The collection does not change meanwhile, so look should be brief.
func (l *Loan[T]) Read(look func()) bool {
	l.mu.RLock()
	defer l.mu.RUnlock()
	if !l.recalled {
		look()
	}
	return !l.recalled
}

// Copy returns the flat copy of a loan whose Read has failed, once the first caller
// has put it in order. It must not be changed after that.
func (l *Loan[T]) Copy(order func(T)) T {
	l.ordered.Do(func() { order(l.flat) })
	return l.flat
}

// Return ends one borrower's loan.
func (l *Loan[T]) Return() { l.borrowers.Add(-1) }
