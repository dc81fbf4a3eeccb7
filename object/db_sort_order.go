package object

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A sortItem is an element with what it is sorted by.
type sortItem struct {
	// Items compare by number, then by text. With Alpha the number is 0, or -1 if
	// By gave nothing; without, the text is the element.
	number float64
	text   string
	index  int // of the element
}

// order returns the n elements that come from position first on, once sorted.
func (s *sorter) order(elements []string, first, n int) ([]string, error) {
	items := make([]sortItem, len(elements))
	for i, element := range elements {
		weight, found := element, true
		if s.by.names {
			weight, found = s.by.lookUp(s.call, element)
		}
		item := sortItem{text: element, index: i}
		switch {
		case s.Alpha && found:
			item.text = weight
		case s.Alpha:
			item.number, item.text = -1, ""
		case found:
			var ok bool
			if item.number, ok = s.parse(weight); !ok {
				return nil, fmt.Errorf("%w: cannot sort by %.64q", ErrNotFloat, weight)
			}
		}
		items[i] = item
	}
	items = leastInOrder(items, first+n, s.compare)
	return mapped(items[first:], func(item sortItem) string { return elements[item.index] }), nil
}

func (s *sorter) compare(a, b sortItem) int {
	order := cmp.Compare(a.number, b.number)
	if order == 0 {
		order = strings.Compare(a.text, b.text)
	}
	switch {
	case order == 0:
		return a.index - b.index
	case s.Desc:
		return -order
	}
	return order
}

func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// leastInOrder returns the k least items, sorted, in O(n log k), so that a first
// page does not pay for the whole sort. It keeps up to 2k candidates at the
// front of items, and drops the greater half whenever there are that many.
func leastInOrder[T any](items []T, k int, compare func(a, b T) int) []T {
	if k == 0 {
		return nil
	}
	kept, pruned := items[:0], false
	for _, item := range items {
		if pruned && compare(item, kept[k-1]) >= 0 {
			continue
		}
		if kept = append(kept, item); len(kept)-k == k {
			slices.SortFunc(kept, compare)
			kept, pruned = kept[:k], true
		}
	}
	slices.SortFunc(kept, compare)
	return kept[:k]
}

func (args *SortArgs) parse(weight string) (float64, bool) {
	if args.AsScores {
		return decimal.ParseFloat(weight)
	}
	return decimal.ParseWeight(weight)
}
