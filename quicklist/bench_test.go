package quicklist_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/marrow/marrow/quicklist"
)

const benchLength = 100_000

// BenchmarkQueue pushes at one end of a long list and pops at the other.
func BenchmarkQueue(b *testing.B) {
	queue := func(depth int, push func(*quicklist.List, string), pop func(*quicklist.List) (string, bool)) func(*testing.B) {
		return func(b *testing.B) {
			l := filled(quicklist.DefaultFill, depth, benchLength)
			for b.Loop() {
				push(l, sixteen)
				pop(l)
			}
		}
	}
	b.Run("quicklist", queue(0, (*quicklist.List).PushBack, (*quicklist.List).PopFront))
	b.Run("quicklist-leftward", queue(0, (*quicklist.List).PushFront, (*quicklist.List).PopBack))
	b.Run("quicklist-compressed", queue(1, (*quicklist.List).PushBack, (*quicklist.List).PopFront))
	b.Run("slice", func(b *testing.B) {
		s := slices.Repeat([]string{sixteen}, benchLength)
		for b.Loop() {
			s = append(s, strings.Clone(sixteen))[1:]
		}
	})
}

func BenchmarkInsertInTheMiddle(b *testing.B) {
	b.Run("quicklist", func(b *testing.B) {
		l := filled(quicklist.DefaultFill, 0, benchLength)
		for b.Loop() {
			l.Insert(benchLength/2, sixteen)
			l.PopBack()
		}
	})
	b.Run("slice", func(b *testing.B) {
		s := slices.Repeat([]string{sixteen}, benchLength)
		for b.Loop() {
			s = slices.Insert(s, benchLength/2, strings.Clone(sixteen))[:benchLength]
		}
	})
}
