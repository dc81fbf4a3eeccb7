package packed_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/internal/test/testenv"
)

var values = rapid.SampledFrom([]string{"", "a", "7", "007", "-4097", "9223372036854775807", strings.Repeat("x", 127), strings.Repeat("y", 5000)})

// The ziplist has a model test of its own, so here it is the listpack's model.
func TestBothKindsAnswerAlike(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		room := rapid.SampledFrom([]int{0, 8, 200}).Draw(t, "room")
		zip, pack := packed.Wrap(packed.Ziplist, make([]byte, 0, room)), packed.Wrap(packed.Listpack, make([]byte, 0, room))
		both := func(t *rapid.T, do func(l *packed.List) int) { require.Equal(t, do(&zip), do(&pack)) }
		index := func(t *rapid.T) int { return rapid.IntRange(0, zip.Len()).Draw(t, "index") }
		// following counts the entries from p on, which is alike where offsets are not.
		following := func(l *packed.List, p packed.Pos) (n int) {
			for ; p != packed.None; p = l.Next(p) {
				n++
			}
			return n
		}
		t.Repeat(map[string]func(*rapid.T){
			"insert": func(t *rapid.T) {
				i, v := index(t), values.Draw(t, "value")
				both(t, func(l *packed.List) int { return following(l, l.InsertAt(l.Seek(i), v)) })
			},
			"push": func(t *rapid.T) {
				front, back := values.Draw(t, "front"), values.Draw(t, "back")
				both(t, func(l *packed.List) int { l.PushFront(front); l.PushBack(back); return l.Len() })
			},
			"replace": func(t *rapid.T) {
				if i, v := index(t), values.Draw(t, "value"); i < zip.Len() {
					both(t, func(l *packed.List) int { l.Replace(i, v); return l.Len() })
				}
			},
			"delete": func(t *rapid.T) {
				i, n := index(t), rapid.IntRange(0, 3).Draw(t, "count")
				both(t, func(l *packed.List) int { return following(l, l.DeleteAt(l.Seek(i), n)) })
			},
			"remove": func(t *rapid.T) {
				v, count := values.Draw(t, "value"), rapid.IntRange(-3, 3).Draw(t, "count")
				both(t, func(l *packed.List) int { return l.Remove(v, count) })
			},
			"find": func(t *rapid.T) {
				i, v, skip := index(t), values.Draw(t, "value"), rapid.IntRange(0, 2).Draw(t, "skip")
				both(t, func(l *packed.List) int { return following(l, l.Prev(l.Find(l.Seek(i), v, skip))) })
			},
			"merge": func(t *rapid.T) {
				if zip.Len() < 8 {
					both(t, func(l *packed.List) int { l.Merge(l); return l.Len() })
				}
			},
			"wrap": func(*rapid.T) {
				zip, pack = packed.Wrap(packed.Ziplist, zip.Bytes()), packed.Wrap(packed.Listpack, pack.Bytes())
			},
			"": func(t *rapid.T) {
				require.NoError(t, zip.Check())
				require.NoError(t, pack.Check())
				require.True(t, slices.Equal(slices.Collect(zip.All()), slices.Collect(pack.All())))
				require.Equal(t, zip.BytesAs(packed.Listpack), pack.Bytes())
			},
		})
	})
}

func TestOnlyAListsOwnBlockShrinks(t *testing.T) {
	for _, kind := range []packed.Kind{packed.Ziplist, packed.Listpack} {
		room := make([]byte, 0, 1024)
		l := packed.Wrap(kind, room)
		l.PushBack("a")
		l.PushBack("b")
		l.Delete(0, 1)
		assert.Same(t, &room[:1][0], &l.Bytes()[0])

		l.PushBack(strings.Repeat("x", 2000))
		l.Delete(1, 1)
		assert.LessOrEqual(t, l.MemoryUsage(), 16)
	}
}

func TestWrapCountsALongListpack(t *testing.T) {
	l := packed.Wrap(packed.Listpack, nil)
	for range 70_000 {
		l.PushBack("1")
	}
	again := packed.Wrap(packed.Listpack, l.Bytes())
	assert.Equal(t, 70_000, again.Len())
}
