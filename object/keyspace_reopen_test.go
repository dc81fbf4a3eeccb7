package object_test

import (
	"flag"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/differential"
	"github.com/marrow/marrow/internal/test/faultfs"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

var reopenRounds = flag.Int("reopen.rounds", 2, "rounds of random commands for each write command")

// Every write command in the table gets rounds in which it is half of what is
// sent. The keyspace is reopened often, so that no later write hides a fault.
func TestReopeningGivesWhatWasInMemory(t *testing.T) {
	for i, info := range command.Commands() {
		// MIGRATE is off, and would open connections if it were not. There are no functions.
		if !info.Writes && info.Name != "EVAL" || info.Name == "MIGRATE" || strings.HasPrefix(info.Name, "FUNCTION") {
			continue
		}
		t.Run(info.Name, func(t *testing.T) {
			changed := false
			for round := 0; round < *reopenRounds || !changed && round < 100; round++ {
				changed = newReopening(t, uint64(round)<<16|uint64(i)).play(info) || changed
			}
			assert.True(t, changed, "its generator never changed anything")
		})
	}
}

// A reopening is one round: a keyspace that is written to, and copies of its
// directory that are opened beside it.
type reopening struct {
	t       *testing.T
	rand    *rand.Rand
	dir     *faultfs.Dir
	ks      *object.Keyspace
	session *command.Session
	limits  object.Limits
	clock   atomic.Int64
	recent  [][]string
}

func newReopening(t *testing.T, seed uint64) *reopening {
	r := &reopening{t: t, rand: rand.New(rand.NewPCG(seed, 6)), dir: faultfs.New(nil)}
	r.clock.Store(1_800_000_000_000)
	r.limits = r.someLimits()
	var err error
	r.ks, err = object.OpenOn(r.dir, object.WithClock(r.now), object.WithLimits(r.limits), object.WithSeed(seed), object.WithShards(2))
	require.NoError(t, err)
	r.session = command.NewSession(r.ks)
	return r
}

func (r *reopening) now() time.Time { return time.UnixMilli(r.clock.Load()) }

func (r *reopening) someLimits() object.Limits {
	l := object.DefaultLimits()
	switch r.rand.IntN(3) {
	case 0:
		return l
	case 1:
		l = object.Redis30Limits()
	}
	few := func() int { return r.rand.IntN(5) }
	l.HashMaxZiplistEntries, l.SetMaxIntsetEntries, l.ZSetMaxZiplistEntries = few(), few(), few()
	l.ListMaxZiplistEntries, l.ListMaxZiplistSize, l.ListCompressDepth = few(), 1+few(), few()/2
	l.StreamNodeMaxEntries, l.HLLSparseMaxBytes, l.StringMaxEmbstr = 1+few(), 20*few(), 10*few()
	return l
}

// play reports whether the command under test changed anything.
func (r *reopening) play(focus command.Info) (changed bool) {
	defer r.ks.Close()
	defer r.session.Close()
	source := func(keep func(command.Info) bool) *differential.Source {
		s := differential.NewSource(r.rand.Uint64(), func(group string, info command.Info) bool {
			return group != "session" && group != "server" && group != "persist" && info.Name != "MIGRATE" && keep(info)
		})
		require.NotNil(r.t, s, "it has no generator")
		return s
	}
	own := source(func(info command.Info) bool { return info == focus })
	// Reads are sent too, since some write: PFCOUNT caches, and any may expire a key.
	kin := source(func(info command.Info) bool { return info.Group == focus.Group })
	others := source(func(info command.Info) bool { return info.Writes && !strings.HasPrefix(info.Name, "FLUSH") })

	for step := range 160 {
		if step%40 == 0 {
			r.addStartingData()
		}
		switch n := r.rand.IntN(100); {
		case n < 45:
			before := r.logBytes()
			r.send(own.Next().Lines()...)
			changed = changed || r.logBytes() > before
		case n < 75:
			r.send(kin.Next().Lines()...)
		case n < 95:
			r.send(others.Next().Lines()...)
		case n < 99:
			r.clock.Add(int64(r.rand.IntN(60_000)))
		default:
			require.NoError(r.t, r.ks.Compact(r.t.Context()))
		}
		if step%8 == 7 {
			r.compare()
		}
	}
	require.NoError(r.t, r.ks.Compact(r.t.Context()))
	r.compare()
	return changed
}

func (r *reopening) addStartingData() {
	r.send([]string{"SELECT", strconv.Itoa(r.rand.IntN(2))})
	for line := range strings.Lines(`SET string0 10 EX 100
		RPUSH list0 a b 3 a
		HSET hash0 a 1 b x
		SADD set0 1 2 3
		ZADD zset0 1 a 2 b 2 c
		GEOADD geo0 13.4 38.1 a 15.1 37.5 b
		XADD stream0 1-1 a 1`) {
		r.send(strings.Fields(line))
	}
}

func (r *reopening) send(lines ...[]string) {
	for _, args := range lines {
		r.session.Do(r.t.Context(), args...)
	}
	r.recent = append(r.recent, lines...)
}

func (r *reopening) logBytes() int64 { return diskStatus(r.t, r.ks).LogBytes }

// compare opens what a power cut would leave, at another time, with another
// seed, and half of the time with other limits.
func (r *reopening) compare() {
	require.NoError(r.t, r.ks.Sync())
	then := r.now().Add([]time.Duration{0, time.Minute, -time.Hour, 1000 * time.Hour, -400_000 * time.Hour}[r.rand.IntN(5)])
	limits := r.limits
	if r.rand.IntN(2) == 0 {
		limits = r.someLimits()
	}
	reopened, err := object.OpenOn(r.dir.AfterPowerCut(nil),
		object.WithClock(func() time.Time { return then }), object.WithLimits(limits), object.WithShards(3))
	require.NoError(r.t, err, "after %q", r.recent)
	defer reopened.Close()

	at := time.UnixMilli(max(r.clock.Load(), then.UnixMilli()))
	// A value that is loaded whole picks its encoding afresh.
	diff := cmp.Diff(object.StateOf(r.t, r.ks, at), object.StateOf(r.t, reopened, at), cmpopts.IgnoreFields(object.KeyState{}, "Encoding"))
	require.Empty(r.t, diff, "after %q", r.recent)
	r.recent = nil
}

func diskStatus(t testing.TB, ks *object.Keyspace) object.DiskStatus {
	t.Helper()
	status, err := ks.DiskStatus()
	require.NoError(t, err)
	return status
}
