package workload

import (
	"runtime"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/store"
)

func stringsGroup() harness.Group {
	const small = "strings/16B"
	return harness.Group{
		Title: "Strings",
		About: "A million keys with values of 16 bytes, and 100,000 with values of 1 KiB. `set` makes new keys. `mixed` is nine\n" +
			"reads to one write. `hot` draws keys from a Zipf distribution of exponent 0.99. `parallel` has a goroutine on\n" +
			"each core. `collection` is one full garbage collection with the store alive.",
		Workloads: []harness.Workload{
			stringLoad{million, 16}.workload(small),
			stringLoad{100_000, 1 << 10}.workload("strings/1KiB"),
		},
		Targets: []harness.Target{
			beside("Get, 1M keys", small, timeOf("get"), store.LockedMap, 1.5),
			harness.AtMost("Get, allocations", ours(small, allocsOf("get")), 0),
			beside("Set of 1M new keys", small, timeOf("set"), store.LockedMap, 0.7),
			harness.AtMost("Set, allocations", ours(small, allocsOf("set")), 1),
			beside("90 % reads on every core", small, timeOf("mixed-parallel"), store.LockedMap, 0.6),
		},
		Chart: harness.Chart{File: "strings", Panels: panels(small,
			timeOf("set"), timeOf("get"), timeOf("mixed-parallel"),
			bytesOf("live"), bytesOf("resident"), harness.Measure{Name: "collection", Unit: harness.Ms})},
	}
}

type stringLoad struct{ keys, valueSize int }

func (l stringLoad) workload(name string) harness.Workload {
	w := harness.Workload{Name: name, Rounds: 3}
	for _, kind := range store.Kinds {
		w.Contenders = append(w.Contenders, harness.Contender{Name: kind.Name, Run: func(t *harness.Trial) { l.onStore(t, kind) }})
	}
	w.Contenders = append(w.Contenders, harness.Contender{Name: redis.Name, Run: l.onRedis})
	return w
}

func (l stringLoad) shuffled(n int, seed uint64) *item.Sequence {
	return item.Shuffled(0, n, seed).WithValueSize(l.valueSize)
}

func (l stringLoad) uniform(n int, seed uint64) *item.Sequence {
	return item.Uniform(n/4, n, seed).WithValueSize(l.valueSize)
}

func (l stringLoad) hot(n int) *item.Sequence { return item.Zipf(n/4, n, 1).WithValueSize(l.valueSize) }

func (l stringLoad) onStore(t *harness.Trial, kind store.Kind) {
	n := t.N(l.keys)
	items := l.shuffled(n, 0)
	empty := harness.NewBaseline()
	s := kind.New()
	t.Time("set", n, sets(s, items))
	t.Memory(empty, n)
	t.Collection()
	runtime.KeepAlive(items)

	hot := l.hot(n)
	t.Time("get", n, gets(s, l.shuffled(n, 1)))
	t.Time("get-hot", n/4, gets(s, hot))
	t.Time("mixed", n/4, mixed(s, l.uniform(n, 2)))
	t.TimeParallel("mixed-parallel", n, mixed(s, l.shuffled(n, 3)))
	t.Time("mixed-hot", n/4, mixed(s, hot))
	t.TimeParallel("mixed-hot-parallel", n/4, mixed(s, hot))
	t.Time("overwrite", n/4, sets(s, l.uniform(n, 4)))
}

func (l stringLoad) onRedis(t *harness.Trial) {
	n := t.N(l.keys)
	server := redis.Start(t)
	server.Time("set", n, set.calls(l.shuffled(n, 0)))
	server.Memory(n)
	server.Time("get", n, get.calls(l.shuffled(n, 1)))
	server.Time("get-hot", n/4, get.calls(l.hot(n)))
	server.Time("overwrite", n/4, set.calls(l.uniform(n, 4)))
}

func sets(s store.Store, items *item.Sequence) harness.Op {
	return func(i int) bool {
		it := items.At(i)
		s.Set(it.Key, it.Value)
		return true
	}
}

func gets(s store.Store, items *item.Sequence) harness.Op {
	return func(i int) bool {
		it := items.At(i)
		value, ok := s.Get(it.Key)
		return ok && value == it.Value
	}
}

func mixed(s store.Store, items *item.Sequence) harness.Op {
	write, read := sets(s, items), gets(s, items)
	return func(i int) bool {
		if i%10 == 0 {
			return write(i)
		}
		return read(i)
	}
}
