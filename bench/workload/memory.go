package workload

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/store"
	"github.com/marrow/marrow/object"
)

// A footprint is a way to fill a store, and the bytes that Marrow may take for an item.
type footprint struct {
	name, title string
	n           int
	fill        step
	target      float64
}

var footprints = []footprint{
	{"strings", "1M strings", million, set, 80},
	{"strings-ttl", "1M strings with a TTL", million, setEx, 105},
	{"counters", "1M counters", million, incrBy, 64},
	{"small-hashes", "100k hashes of 10 fields", 100_000, smallHash(10), 300},
	{"small-hashes-grown", "100k hashes, grown", 100_000, smallHash(1), 300},
	{"small-sets", "100k sets of 50 integers", 100_000, smallSet(50), 220},
	{"small-sets-grown", "100k sets, grown", 100_000, smallSet(1), 220},
	{"hash", "a hash of 1M fields", million, hSet, 90},
	{"set", "a set of 1M members", million, sAdd, 55},
	{"zset", "a sorted set of 1M members", million, zAdd, 115},
	{"list", "a list of 1M values", million, rPush, 20},
	{"stream", "a stream of 1M entries", million, xAddAtID, 0},
}

func memoryGroup() harness.Group {
	g := harness.Group{
		Title: "Memory",
		About: "Bytes for each key, or for each element of the one collection. `live` is Go's heap after a collection, or\n" +
			"Redis's `used_memory`. `accounted` is `Stats.Bytes`, which a memory cap limits. A small hash or set is\n" +
			"written in one call, or `grown` an element at a time, so that any room that it keeps for growth counts.",
		Chart: harness.Chart{File: "memory"},
	}
	var accounting []harness.Target
	for _, f := range footprints {
		name, live := "memory/"+f.name, bytesOf("live")
		g.Workloads = append(g.Workloads, harness.Workload{Name: name, Rounds: 1, Contenders: []harness.Contender{
			{Name: store.Marrow, Run: f.onMarrow}, {Name: redis.Name, Run: f.onRedis},
		}})
		g.Chart.Panels = append(g.Chart.Panels, harness.Panel{Title: f.title, Workload: name, Measure: live})
		if f.target > 0 {
			g.Targets = append(g.Targets, harness.AtMost(f.title, ours(name, live), f.target))
		} else {
			g.Targets = append(g.Targets, beside(f.title, name, live, redis.Name, 1.15))
		}
		accounting = append(accounting, harness.Within("accounting of "+f.title, ours(name, bytesOf("accounted")), ours(name, live), 15))
	}
	g.Targets = append(g.Targets, accounting...)
	return g
}

func (f footprint) onMarrow(t *harness.Trial) {
	items := f.fill.items(t.N(f.n), 0)
	empty := harness.NewBaseline()
	ks := store.NewMarrow().Keyspace
	f.fill.fill(t, ks, items)
	t.Memory(empty, items.Len())
	t.Report("accounted", harness.BytesPerItem, float64(must(ks.Stats()).Bytes)/float64(items.Len()))
	runtime.KeepAlive(items)
}

func (f footprint) onRedis(t *harness.Trial) {
	items := f.fill.items(t.N(f.n), 0)
	server := redis.Start(t)
	server.Pipeline(items.Len(), f.fill.calls(items))
	server.Memory(items.Len())
}

var tenFields, fiftyIntegers = func() (fields, integers []string) {
	for i := range 10 {
		fields = append(fields, fmt.Sprintf("field%d", i), fmt.Sprintf("v%07d", i))
	}
	for i := range 50 {
		integers = append(integers, itoa(i))
	}
	return fields, integers
}()

// smallHash gives Marrow so many fields in each call. Redis keeps no room to
// grow, so it is the same however it is built.
func smallHash(perCall int) step {
	return step{
		name: "HSET",
		marrow: func(ks *object.Keyspace, it item.Item) bool {
			added := 0
			for pairs := range slices.Chunk(tenFields, 2*perCall) {
				added += must(ks.HSet(it.Key, pairs...))
			}
			return added == 10
		},
		redis: func(it item.Item) redis.Call {
			return redis.Command(append([]string{"HSET", it.Key}, tenFields...)...).Int(10)
		},
	}
}

func smallSet(perCall int) step {
	return step{
		name: "SADD",
		marrow: func(ks *object.Keyspace, it item.Item) bool {
			added := 0
			for members := range slices.Chunk(fiftyIntegers, perCall) {
				added += must(ks.SAdd(it.Key, members...))
			}
			return added == 50
		},
		redis: func(it item.Item) redis.Call {
			return redis.Command(append([]string{"SADD", it.Key}, fiftyIntegers...)...).Int(50)
		},
	}
}
