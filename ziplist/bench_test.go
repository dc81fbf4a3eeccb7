package ziplist_test

import (
	"fmt"
	"slices"
	"testing"
)

func fields(n int) []string {
	vs := make([]string, n)
	for i := range vs {
		vs[i] = fmt.Sprintf("field:%010d", i)
	}
	return vs
}

func BenchmarkBuild(b *testing.B) {
	vs := fields(128)
	b.Run("ziplist", func(b *testing.B) {
		for b.Loop() {
			listOf(vs...)
		}
	})
	b.Run("slice", func(b *testing.B) {
		for b.Loop() {
			var s [][]byte
			for _, v := range vs {
				s = append(s, []byte(v))
			}
			_ = s
		}
	})
}

func BenchmarkFind(b *testing.B) {
	vs := fields(128)
	l, middle := listOf(vs...), vs[64]
	b.Run("ziplist", func(b *testing.B) {
		for b.Loop() {
			l.Find(l.Front(), middle, 0)
		}
	})
	b.Run("slice", func(b *testing.B) {
		for b.Loop() {
			_ = slices.Index(vs, middle)
		}
	})
}

// The time should grow in step with the length.
func BenchmarkCascade(b *testing.B) {
	for _, n := range []int{100, 1000, 10000} {
		l, long := listOf(slices.Repeat([]string{xs(250)}, n)...), xs(251)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				l.Clone().PushFront(long)
			}
		})
	}
}
