package workload

import (
	"fmt"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/store"
)

// The commands of each type, in an order that lets each check its answers.
var typeScripts = []struct {
	name  string
	steps []step
}{
	{"string", []step{set, get, exists.briefly(), setEx.briefly(), timeToLive.briefly(), del.briefly(), incrBy.briefly()}},
	{"hash", []step{hSet, hGet, hDel.briefly()}},
	{"set", []step{sAdd, sIsMember, sRem.briefly(), sAddAgain.briefly(), sPop}},
	{"zset", []step{zAdd, zScore, zRank, zPopMin, zRem}},
	{"list", []step{rPush, lIndex, lPop, lPush, rPop}},
	{"stream", []step{xAdd}},
}

// sAddAgain puts back what sRem took, so that sPop begins with the whole set.
var sAddAgain = step{name: "SADD-again", marrow: sAdd.marrow, redis: sAdd.redis}

// redisLimits bound Marrow's time over Redis's: set, get, add, rank, push and pop.
var redisLimits = map[string]float64{
	"SET": 0.8, "GET": 0.8, "HSET": 0.8, "HGET": 0.8,
	"SADD": 0.8, "SISMEMBER": 0.8, "SPOP": 0.8,
	"ZADD": 0.8, "ZSCORE": 0.8, "ZRANK": 0.8, "ZPOPMIN": 0.8,
	"RPUSH": 0.8, "LPUSH": 0.8, "LINDEX": 0.8, "LPOP": 0.8, "RPOP": 0.8,
	"XADD": 1.25,
}

func commandsGroup() harness.Group {
	g := harness.Group{
		Title: "Commands",
		About: "A million keys, or one collection of a million items. Marrow's time is the whole typed call. Redis's is its own\n" +
			"time inside the command, without the network or the parsing. miniredis is called directly, and is left out of\n" +
			"LPUSH, where it copies the list. ZRANK, ZPOPMIN, LINDEX and most commands with no target are timed on a part of the items.",
		Chart: harness.Chart{File: "commands"},
	}
	shared := map[string][]harness.Ref{}
	for _, typ := range typeScripts {
		name := "commands/" + typ.name
		g.Workloads = append(g.Workloads, harness.Workload{Name: name, Rounds: 3, Contenders: script{million, typ.steps}.contenders()})
		for _, s := range typ.steps {
			took := timeOf(s.name)
			if limit, ok := redisLimits[s.name]; ok {
				g.Targets = append(g.Targets, beside(s.name, name, took, redis.Name, limit))
				g.Chart.Panels = append(g.Chart.Panels, panels(name, took)...)
			}
			if s.miniredis != nil {
				shared[store.Miniredis] = append(shared[store.Miniredis], ours(name, took))
			}
			if s.buntdb != nil {
				shared[store.BuntDB] = append(shared[store.BuntDB], ours(name, took))
			}
		}
	}
	for _, peer := range []string{store.Miniredis, store.BuntDB} {
		of := fmt.Sprintf(" of %d commands, beside %s", len(shared[peer]), peer)
		g.Targets = append(g.Targets,
			harness.MeanRatio("geometric mean"+of, shared[peer], peer, 0.33),
			harness.WorstRatio("worst"+of, shared[peer], peer, 1),
		)
	}
	return g
}
