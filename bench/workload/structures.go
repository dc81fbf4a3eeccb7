package workload

import (
	"bytes"
	"container/list"
	"runtime"
	"slices"

	"github.com/marrow/marrow/adlist"
	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/store"
	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/intset"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/quicklist"
	"github.com/marrow/marrow/sds"
	"github.com/marrow/marrow/skiplist"
	"github.com/marrow/marrow/ziplist"
)

// inGo is the contender that uses what Go offers in a structure's place.
const inGo = "Go"

func structuresGroup() harness.Group {
	g := harness.Group{
		Title: "Each structure, beside Go's",
		About: "`sds` beside `bytes.Buffer`, `adlist` beside `container/list`, `dict` beside the map, `skiplist` beside tidwall/btree,\n" +
			"`intset` beside a sorted `[]int64`, and `ziplist` and `quicklist` beside a `[]string`. There are a million items, in\n" +
			"one structure, or in intsets of 512, or ziplists of 128. Where Marrow's structure copies a string, so does its peer.",
		Chart: harness.Chart{File: "structures"},
	}
	for _, pair := range []struct {
		name         string
		marrow, peer func(*harness.Trial)
		read         string
	}{
		{"sds", sdsString, bytesBuffer, "overwrite"},
		{"adlist", adlistList, containerList, "pop"},
		{"dict", dictDict, goMap, "get"},
		{"skiplist", skiplistList, bTree, "find"},
		{"intset", intsetSets, sortedSlices, "find"},
		{"ziplist", ziplistLists, shortSlices, "find"},
		{"quicklist", quicklistList, longSlice, "pop"},
	} {
		name := "structure/" + pair.name
		g.Workloads = append(g.Workloads, harness.Workload{Name: name, Rounds: 1, Contenders: []harness.Contender{
			{Name: store.Marrow, Run: pair.marrow}, {Name: inGo, Run: pair.peer},
		}})
		for _, p := range panels(name, timeOf("add"), timeOf(pair.read), bytesOf("live")) {
			p.Title = pair.name + ": " + p.Title
			g.Chart.Panels = append(g.Chart.Panels, p)
		}
	}
	return g
}

// A phase is something that is done to each item of a structure.
type phase struct {
	name string
	op   func(it item.Item) bool
}

// exercise adds the items, weighs the structure, and then times the phases.
func exercise(t *harness.Trial, visit func(n int, seed uint64) *item.Sequence, add func(item.Item) bool, phases ...phase) {
	n := t.N(million)
	items := visit(n, 0)
	empty := harness.NewBaseline()
	t.Time("add", n, items.Each(add))
	t.Live("live", empty, n)
	runtime.KeepAlive(items)
	for i, p := range phases {
		t.Time(p.name, n, visit(n, uint64(i+1)).Each(p.op))
	}
}

func atRandom(n int, seed uint64) *item.Sequence { return item.Shuffled(0, n, seed) }

func inTurn(n int, _ uint64) *item.Sequence { return inOrder(n) }

func sdsString(t *harness.Trial) {
	var s sds.String
	exercise(t, inTurn,
		func(it item.Item) bool { s.Append(it.Value); return s.Len() == (it.ID+1)*item.KeySize },
		phase{"overwrite", func(it item.Item) bool {
			s.Overwrite(it.ID*item.KeySize, it.Key)
			return s.Bytes()[it.ID*item.KeySize] == it.Key[0]
		}})
}

func bytesBuffer(t *harness.Trial) {
	var b bytes.Buffer
	exercise(t, inTurn,
		func(it item.Item) bool { b.WriteString(it.Value); return b.Len() == (it.ID+1)*item.KeySize },
		phase{"overwrite", func(it item.Item) bool {
			copy(b.Bytes()[it.ID*item.KeySize:], it.Key)
			return b.Bytes()[it.ID*item.KeySize] == it.Key[0]
		}})
}

func adlistList(t *harness.Trial) {
	var l adlist.List[string]
	exercise(t, inTurn,
		func(it item.Item) bool { l.PushBack(it.Value); return l.Len() == it.ID+1 },
		phase{"pop", func(it item.Item) bool { v, _ := l.PopFront(); return v == it.Value }})
}

func containerList(t *harness.Trial) {
	var l list.List
	exercise(t, inTurn,
		func(it item.Item) bool { l.PushBack(it.Value); return l.Len() == it.ID+1 },
		phase{"pop", func(it item.Item) bool { return l.Remove(l.Front()).(string) == it.Value }})
}

func dictDict(t *harness.Trial) {
	d := dict.New(dict.Hooks[string, string]{})
	exercise(t, atRandom,
		func(it item.Item) bool { return d.Set(it.Key, it.Value) },
		phase{"get", func(it item.Item) bool { v, _ := d.Get(it.Key); return v == it.Value }},
		phase{"delete", func(it item.Item) bool { return d.Delete(it.Key) }})
}

func goMap(t *harness.Trial) {
	m := map[string]string{}
	exercise(t, atRandom,
		func(it item.Item) bool { n := len(m); m[it.Key] = it.Value; return len(m) > n },
		phase{"get", func(it item.Item) bool { return m[it.Key] == it.Value }},
		phase{"delete", func(it item.Item) bool { n := len(m); delete(m, it.Key); return len(m) < n }})
}

func skiplistList(t *harness.Trial) {
	var l skiplist.List
	exercise(t, atRandom,
		func(it item.Item) bool { return must(l.Insert(it.Score(), it.Key)) != nil },
		phase{"find", func(it item.Item) bool { _, ok := l.Find(it.Score(), it.Key); return ok }},
		phase{"by-rank", func(it item.Item) bool { n, ok := l.At(it.ID); return ok && n.Score() == it.Score() }})
}

func bTree(t *harness.Trial) {
	tree := newScoreTree()
	exercise(t, atRandom,
		func(it item.Item) bool {
			_, had := tree.Set(object.Z{Score: it.Score(), Member: own(it.Key)})
			return !had
		},
		phase{"find", func(it item.Item) bool { _, ok := tree.Get(object.Z{Score: it.Score(), Member: it.Key}); return ok }},
		phase{"by-rank", func(it item.Item) bool { z, ok := tree.GetAt(it.ID); return ok && z.Score == it.Score() }})
}

// The most members that the keyspace puts in an intset, and in a sorted set's ziplist.
const intsetSize, ziplistSize = 512, 128

func intsetSets(t *harness.Trial) {
	all := make([]intset.Set, t.N(million)/intsetSize+1)
	exercise(t, atRandom,
		func(it item.Item) bool { return all[it.ID/intsetSize].Add(int64(it.ID % intsetSize)) },
		phase{"find", func(it item.Item) bool { return all[it.ID/intsetSize].Contains(int64(it.ID % intsetSize)) }})
}

func sortedSlices(t *harness.Trial) {
	all := make([][]int64, t.N(million)/intsetSize+1)
	exercise(t, atRandom,
		func(it item.Item) bool {
			s, v := &all[it.ID/intsetSize], int64(it.ID%intsetSize)
			i, had := slices.BinarySearch(*s, v)
			*s = slices.Insert(*s, i, v)
			return !had
		},
		phase{"find", func(it item.Item) bool {
			_, ok := slices.BinarySearch(all[it.ID/intsetSize], int64(it.ID%intsetSize))
			return ok
		}})
}

func ziplistLists(t *harness.Trial) {
	all := make([]ziplist.List, t.N(million)/ziplistSize+1)
	exercise(t, inTurn,
		func(it item.Item) bool {
			l := &all[it.ID/ziplistSize]
			l.PushBack(it.Key)
			return l.Len() == it.ID%ziplistSize+1
		},
		phase{"find", func(it item.Item) bool {
			l := &all[it.ID/ziplistSize]
			return l.At(l.Find(l.Front(), it.Key, 0)).Equal(it.Key)
		}})
}

func shortSlices(t *harness.Trial) {
	all := make([][]string, t.N(million)/ziplistSize+1)
	exercise(t, inTurn,
		func(it item.Item) bool {
			s := &all[it.ID/ziplistSize]
			*s = append(*s, own(it.Key))
			return len(*s) == it.ID%ziplistSize+1
		},
		phase{"find", func(it item.Item) bool { return slices.Contains(all[it.ID/ziplistSize], it.Key) }})
}

func quicklistList(t *harness.Trial) {
	l := quicklist.New(object.DefaultLimits().ListMaxZiplistSize, 0)
	exercise(t, inTurn,
		func(it item.Item) bool { l.PushBack(it.Value); return l.Len() == it.ID+1 },
		phase{"pop", func(it item.Item) bool { v, _ := l.PopFront(); return v == it.Value }})
}

func longSlice(t *harness.Trial) {
	var s []string
	exercise(t, inTurn,
		func(it item.Item) bool { s = append(s, own(it.Value)); return len(s) == it.ID+1 },
		phase{"pop", func(it item.Item) bool {
			v := s[0]
			s[0], s = "", s[1:]
			return v == it.Value
		}})
}
