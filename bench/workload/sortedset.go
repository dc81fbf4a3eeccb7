package workload

import (
	"github.com/tidwall/btree"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/store"
	"github.com/marrow/marrow/object"
)

func sortedSetGroup() harness.Group {
	const name, peer = "zadd", "btree and map"
	return harness.Group{
		Title: "A sorted set, beside a B-tree",
		About: "A million members with scores in random order. The peer is a tidwall/btree ordered by score, with a Go map from\n" +
			"member to score, and no lock.",
		Workloads: []harness.Workload{{Name: name, Rounds: 3, Contenders: []harness.Contender{
			{Name: store.Marrow, Run: script{million, []step{zAdd}}.onMarrow},
			{Name: peer, Run: zAddToBTree},
		}}},
		Targets: []harness.Target{beside("ZAdd of 1M members", name, timeOf(zAdd.name), peer, 2)},
	}
}

func newScoreTree() *btree.BTreeG[object.Z] {
	return btree.NewBTreeGOptions(func(a, b object.Z) bool {
		return a.Score < b.Score || a.Score == b.Score && a.Member < b.Member
	}, btree.Options{NoLocks: true})
}

func zAddToBTree(t *harness.Trial) {
	items, tree, scores := zAdd.items(t.N(million), 0), newScoreTree(), map[string]float64{}
	t.Time(zAdd.name, items.Len(), func(i int) bool {
		it := items.At(i)
		old, existed := scores[it.Key]
		if existed {
			tree.Delete(object.Z{Score: old, Member: it.Key})
		}
		member := own(it.Key)
		scores[member] = it.Score()
		tree.Set(object.Z{Score: it.Score(), Member: member})
		return tree.Len() == i+1
	})
}
