package object

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
)

// MaxRepeats is the most random picks that a negative count may ask for. Picks
// that repeat are not bounded by the collection's size, so something must be.
const MaxRepeats = 1 << 20

// A population is a collection, as SRANDMEMBER and its kin see it.
type population[T any] struct {
	size     int
	all      iter.Seq[T]
	pick     func() T // one fair pick in O(1); nil if the encoding cannot do that
	describe func(T) (name string, bytes int)
	random   rand.Source
}

// sample returns count different items, or -count that may repeat.
func (p *population[T]) sample(count int) ([]T, error) {
	// While no more than a third are taken, a pick is new two times in three.
	const sparse = 3
	switch {
	case count == 0 || p.size == 0:
		return nil, nil
	case count < -MaxRepeats:
		return nil, fmt.Errorf("%w: count %d asks for more than %d picks", ErrOutOfRange, count, MaxRepeats)
	case count < 0:
		return p.withRepeats(-count)
	case count >= p.size:
		return p.list(), nil
	case p.pick == nil || count > p.size/sparse:
		return p.byShuffling(count), nil
	}
	return p.byPicking(count), nil
}

func (p *population[T]) list() []T { return slices.AppendSeq(make([]T, 0, p.size), p.all) }

func (p *population[T]) withRepeats(n int) ([]T, error) {
	pick := p.pick
	if pick == nil {
		items := p.list()
		pick = func() T { return items[randomBelow(p.random, len(items))] }
	}
	picks, left := make([]T, n), MaxLen
	for i := range picks {
		picks[i] = pick()
		_, bytes := p.describe(picks[i])
		if left -= bytes; left < 0 {
			return nil, ErrTooLarge
		}
	}
	return picks, nil
}

// byShuffling takes the first n steps of a Fisher-Yates shuffle.
func (p *population[T]) byShuffling(n int) []T {
	items := p.list()
	for i := range n {
		j := i + randomBelow(p.random, len(items)-i)
		items[i], items[j] = items[j], items[i]
	}
	return slices.Clip(items[:n])
}

// byPicking picks until it has n different items.
func (p *population[T]) byPicking(n int) []T {
	picks, taken := make([]T, 0, n), make(map[string]bool, n)
	for len(picks) < n {
		item := p.pick()
		if name, _ := p.describe(item); !taken[name] {
			picks, taken[name] = append(picks, item), true
		}
	}
	return picks
}
