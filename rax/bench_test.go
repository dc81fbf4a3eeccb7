package rax

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Go offers a map, which has no order, or a sorted slice, which has no cheap
// delete. The keys are stream IDs: a hundred in each millisecond.

const benchKeys = 100_000

func benchIDs() (sorted, shuffled []string) {
	for i := range uint64(benchKeys) {
		sorted = append(sorted, idKey(1_700_000_000_000+i/100, i%100))
	}
	shuffled = slices.Clone(sorted)
	rand.New(rand.NewPCG(1, 1)).Shuffle(benchKeys, func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	return sorted, shuffled
}

func mapOf(keys []string) map[string]int {
	m := map[string]int{}
	for i, key := range keys {
		m[key] = i
	}
	return m
}

func BenchmarkBuild(b *testing.B) {
	sorted, _ := benchIDs()
	b.Run("rax", func(b *testing.B) {
		for b.Loop() {
			treeOf(sorted...)
		}
	})
	b.Run("map", func(b *testing.B) {
		for b.Loop() {
			mapOf(sorted)
		}
	})
}

func BenchmarkGet(b *testing.B) {
	sorted, shuffled := benchIDs()
	tree, m := treeOf(sorted...), mapOf(sorted)
	b.Run("rax", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			if _, ok := tree.Get(shuffled[i%benchKeys]); !ok {
				b.Fatal("a key is missing")
			}
		}
	})
	b.Run("map", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			if _, ok := m[shuffled[i%benchKeys]]; !ok {
				b.Fatal("a key is missing")
			}
		}
	})
}

func BenchmarkSeek(b *testing.B) {
	sorted, shuffled := benchIDs()
	tree := treeOf(sorted...)
	b.Run("rax", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			tree.Floor(shuffled[i%benchKeys])
		}
	})
	b.Run("sorted slice", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			if _, ok := slices.BinarySearch(sorted, shuffled[i%benchKeys]); !ok {
				b.Fatal("a key is missing")
			}
		}
	})
}
