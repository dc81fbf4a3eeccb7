package listpack

import (
	"fmt"
	"slices"
	"testing"
)

// What Go offers in a listpack's place is a slice of strings.

func benchValues() []string {
	values := make([]string, 128)
	for i := range values {
		values[i] = fmt.Sprintf("value:%010d", i)
	}
	return values
}

func BenchmarkPushBack(b *testing.B) {
	values := benchValues()
	b.Run("listpack", func(b *testing.B) {
		for b.Loop() {
			listOf(values...)
		}
	})
	b.Run("slice", func(b *testing.B) {
		for b.Loop() {
			var s []string
			for _, v := range values {
				s = append(s, string([]byte(v))) // a listpack owns its text too
			}
			if len(s) != len(values) {
				b.Fatal("a value is missing")
			}
		}
	})
}

func BenchmarkFindLast(b *testing.B) {
	values := benchValues()
	last := values[len(values)-1]
	b.Run("listpack", func(b *testing.B) {
		l := listOf(values...)
		for b.Loop() {
			for c := l.Front(); !c.Equal(last); {
				c = c.Next()
			}
		}
	})
	b.Run("slice", func(b *testing.B) {
		for b.Loop() {
			if !slices.Contains(values, last) {
				b.Fatal("a value is missing")
			}
		}
	})
}
