package browser_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A sight is what one step of a lesson must draw.
type sight struct {
	step     int
	selector string // within the picture
	text     string // among the labels of what matches
}

var sights = map[string][]sight{
	"sds": {
		{1, ".sds", "5 bytes in use, 0 free, header class 5"},
		{2, ".sds .changed", "0d 1a 01 20 43"},
		{4, ".sds", "5 bytes in use, 21 free"},
		{5, ".sds", `"Redis\x00你好"`},
		{10, ".sds", "3000000 bytes in use, 1048576 free, header class 32"},
	},
	"strings": {
		{2, ".object", "int encoding 10087 integer"},
		{4, ".object", "embstr encoding 44 length"},
		{5, ".object", "raw encoding 45 length"},
		{6, ".sds", "30 30 37 21"},
	},
	"lists": {
		{3, ".ziplist", "4 entries in 23 bytes"},
		{5, ".adlist .node.changed", `"z"`},
		{8, ".quicklist", "3 nodes, 7 entries"},
		{9, ".quicklist", "4 nodes, 8 entries"},
		{12, ".quicklist .node", "node 1, compressed LZF"},
	},
	"rehash": {
		{2, ".dict", "ht[0]: size 4, used 4"},
		{3, ".dict", "ht[1]: size 8, used 1"},
		{3, ".entry.changed", "kiwi"},
		{4, ".dict", "ht[1]: size 8, used 3"}, // a chain of two has moved
		{7, ".dict", "ht[0]: size 8, used 6"},
		{10, ".dict", "ht[1]: size 4, used 0"},
		{11, ".dict", "ht[0]: size 4, used 1"},
	},
	"intset": {
		{2, ".intset .changed", "0f 00"},
		{4, ".intset", "00 80 00 00 int32 32768"},
		{6, ".intset", "6 members of 8 bytes, 56 bytes in all"},
		{7, ".dict .entry", "ten"},
	},
	"ziplist": {
		{2, ".ziplist", "fd int4 12"},
		{3, ".ziplist", "70 11 01 data 70000"},
		{5, ".ziplist", "4 entries in 1023 bytes"}, // 11 + 4 × 253
		{6, ".ziplist", "5 entries in 1293 bytes"}, // + 254 + 4 × 4
		{7, ".ziplist", "fe fd 00 00 00 prevlen 253"},
		{9, ".ziplist .changed", "fe 01 01 00 00 fe 01 01 00 00"},
	},
	"conversions": {
		{2, ".ziplist", "len 64"},
		{4, ".dict", "dict: 3 entries"},
		{7, ".dict", "dict: 9 entries"},
		{10, ".skiplist", "5 nodes"},
		{12, ".ziplist", "6 entries"},
		{15, ".adlist", "5 nodes"},
	},
	"skiplist": {
		{2, ".skiplist", "9 nodes on 3 levels"},
		{3, ".link.followed", "+4 +2 +1"},
		{3, ".skiplist", "7 found"},
		{5, ".node.changed", "45 jo"},
		{6, ".skiplist", "so the rank is 8."},
		{7, ".node.changed", "20 ivy"},
	},
	"sharing": {
		{1, ".object", "a reference count of 2147483647"},
		{5, ".object", "2 refcount"},
		{7, ".intset", "3 members"},
		{9, ".object", "90 s ago"},
		{10, ".object", "type 0 s ago"},
	},
	"streams": {
		{3, ".listpack", "ms diff @31 05"},
		{4, ".rax .node", "fork e8 f2"},
		{6, ".rax .node", "fork 03 07"},
		{7, ".rax", "2 keys in 6 nodes"},
	},
	"hyperloglog": {
		{2, ".registers", "7 of 16384 in use"},
		{4, ".hll", "cached count 7"},
		{6, ".hll", "dense, 12304 bytes"},
	},
}

func (r rig) testLessons(t *testing.T) {
	p := r.explore(t)
	p.run("SET mine 1")
	names := eval[[]string](p, `[...document.getElementById("lessons").options].map((o) => o.value).slice(1)`)
	require.ElementsMatch(t, slices.Collect(maps.Keys(sights)), names)

	for _, name := range names {
		p.focus("#lessons")
		p.press(kb.ArrowDown)
		due := sights[name]
		for step := 1; ; step++ {
			where := fmt.Sprintf("%s-%02d", name, step)
			p.screenshot(where)
			require.Contains(t, p.text("#position"), fmt.Sprintf("Step %d of", step), where)
			assert.NotEmpty(t, p.text("#comment"), where)
			assert.Empty(t, p.text("#steps .failed, #problem:not([hidden])"), where)
			assert.Empty(t, p.collisions(), where)
			for ; len(due) > 0 && due[0].step == step; due = due[1:] {
				assert.Contains(t, p.text("#picture "+due[0].selector+" text"), due[0].text, where)
			}
			if len(p.texts(`#forward[aria-disabled="true"]`)) > 0 {
				break
			}
			p.activate("#forward")
		}
		assert.Empty(t, due, "%s ended early", name)
	}

	p.focus("#lessons")
	p.press(kb.Home)
	assert.Equal(t, []string{"mine"}, p.texts("#keys b"))
}
