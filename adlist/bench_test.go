package adlist_test

import (
	"container/list"
	"testing"

	"github.com/marrow/marrow/adlist"
)

// BenchmarkQueue pushes and pops on a list that stays a thousand long.
func BenchmarkQueue(b *testing.B) {
	const length = 1000
	b.Run("adlist", func(b *testing.B) {
		var l adlist.List[int]
		for i := 0; b.Loop(); i++ {
			if l.PushBack(i); l.Len() > length {
				l.PopFront()
			}
		}
	})
	b.Run("container-list", func(b *testing.B) {
		var l list.List
		for i := 0; b.Loop(); i++ {
			if l.PushBack(i); l.Len() > length {
				l.Remove(l.Front())
			}
		}
	})
}
