package loan_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/base/loan"
)

func TestOnlyAnOpenLoanCostsACopy(t *testing.T) {
	var lender loan.Lender[[]int]
	copies := 0
	flatten := func() []int { copies++; return []int{3, 1, 2} }

	lender.Recall(flatten)
	lender.Borrow().Return()
	lender.Recall(flatten)
	assert.Zero(t, copies)

	a, b := lender.Borrow(), lender.Borrow()
	assert.True(t, a.Read(func() {}))
	lender.Recall(flatten)
	lender.Recall(flatten)
	assert.Equal(t, 1, copies)
	assert.False(t, b.Read(func() { t.Error("read a recalled loan") }))
	assert.Equal(t, []int{1, 2, 3}, a.Copy(slices.Sort))
	assert.Equal(t, []int{1, 2, 3}, b.Copy(slices.Reverse), "it is put in order once")
	assert.True(t, lender.Borrow().Read(func() {}), "a later loan is a new one")
}

func TestReadersSeeTheCollectionAsItWas(t *testing.T) {
	var (
		lender  loan.Lender[[]int]
		readers sync.WaitGroup
	)
	items := make([]int, 50)
	for round := range 100 {
		l := lender.Borrow()
		readers.Go(func() {
			defer l.Return()
			for i := range items {
				var got int
				if !l.Read(func() { got = items[i] }) {
					got = l.Copy(func([]int) {})[i]
				}
				assert.Equal(t, round, got)
			}
		})
		lender.Recall(func() []int { return slices.Clone(items) })
		for i := range items {
			items[i]++
		}
	}
	readers.Wait()
}
