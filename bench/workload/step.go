package workload

import (
	"strconv"
	"strings"

	"github.com/alicebob/miniredis/v2"
	"github.com/tidwall/buntdb"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/store"
	"github.com/marrow/marrow/object"
)

// A step is one command, as each contender makes it for one item and checks the
// answer. A contender that lacks the command has nil.
type step struct {
	name string

	// visit picks the items, of the n that the workload has. Without it they are
	// shuffled afresh, and all are visited, or the first quarter if brief is set.
	visit func(n int) *item.Sequence
	brief bool

	marrow    func(ks *object.Keyspace, it item.Item) bool
	redis     func(it item.Item) redis.Call
	miniredis func(db *miniredis.RedisDB, it item.Item) bool
	buntdb    func(db *buntdb.DB, it item.Item) bool
}

// collection is the key of a workload's one big value.
const collection = "collection"

// own copies a string that a peer is going to keep.
func own(s string) string { return strings.Clone(s) }

func itoa(n int) string { return strconv.Itoa(n) }

// items returns what a step visits, if it comes at a place in its workload.
func (s step) items(n, place int) *item.Sequence {
	if s.visit != nil {
		return s.visit(n)
	}
	if s.brief {
		n /= 4
	}
	return item.Shuffled(0, n, uint64(place))
}

func (s step) briefly() step {
	s.brief = true
	return s
}

func inOrder(n int) *item.Sequence { return item.Ascending(0, n) }

// fill makes a step for each item, without timing it.
func (s step) fill(t *harness.Trial, ks *object.Keyspace, items *item.Sequence) {
	t.Do(s.name, items.Len(), items.Each(func(it item.Item) bool { return s.marrow(ks, it) }))
}

func (s step) calls(items *item.Sequence) func(i int) redis.Call {
	return func(i int) redis.Call { return s.redis(items.At(i)) }
}

// A script is steps that are timed one after another, on one store of n items.
type script struct {
	n     int
	steps []step
}

// contenders returns Marrow, the servers, and the peers that have the first step. The
// servers' rounds are as for withServers.
func (sc script) contenders(rounds, roundsOf7 int) []harness.Contender {
	all := withServers(sc.onMarrow, rounds, roundsOf7, sc.onServer)
	if sc.steps[0].miniredis != nil {
		all = append(all, harness.Contender{Name: store.Miniredis, Run: sc.onMiniredis, MaxRounds: 1})
	}
	if sc.steps[0].buntdb != nil {
		all = append(all, harness.Contender{Name: store.BuntDB, Run: sc.onBuntDB, MaxRounds: 1})
	}
	return all
}

func (sc script) onMarrow(t *harness.Trial) {
	play(t, sc, store.NewMarrow().Keyspace, func(s step) func(*object.Keyspace, item.Item) bool { return s.marrow })
}

func (sc script) onMiniredis(t *harness.Trial) {
	play(t, sc, miniredis.NewMiniRedis().DB(0), func(s step) func(*miniredis.RedisDB, item.Item) bool { return s.miniredis })
}

func (sc script) onBuntDB(t *harness.Trial) {
	play(t, sc, must(buntdb.Open(":memory:")), func(s step) func(*buntdb.DB, item.Item) bool { return s.buntdb })
}

func (sc script) onServer(t *harness.Trial, p redis.Peer) {
	server := p.Start(t)
	for place, s := range sc.steps {
		items := s.items(t.N(sc.n), place)
		server.Time(s.name, items.Len(), s.calls(items))
	}
}

// play times the form of each step that is for db.
func play[DB any](t *harness.Trial, sc script, db DB, form func(step) func(DB, item.Item) bool) {
	for place, s := range sc.steps {
		if call := form(s); call != nil {
			items := s.items(t.N(sc.n), place)
			t.Time(s.name, items.Len(), func(i int) bool { return call(db, items.At(i)) })
		}
	}
}
