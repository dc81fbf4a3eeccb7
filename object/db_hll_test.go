package object

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/hll"
	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/test/testenv"
)

// hllElements returns the elements numbered from one number up to another.
func hllElements(from, to int) []string {
	elements := make([]string, to-from)
	for i := range elements {
		elements[i] = "visitor:" + strconv.Itoa(from+i)
	}
	return elements
}

// pfAddBoth adds elements to a key in a keyspace and in Redis.
func pfAddBoth(t *testing.T, ks *Keyspace, redis *redistest.Client, key string, elements []string) {
	t.Helper()
	want := redis.Must(append([]string{"PFADD", key}, elements...)...).Int == 1
	require.Equal(t, want, must(ks.PFAdd(key, elements...)))
}

func hllIsDense(text string) bool { return must(hll.Wrap([]byte(text))).Dense() }

func TestPFCountEqualsRedisUpToAMillion(t *testing.T) {
	ks, redis := newTestKeyspace(t), redistest.Start(t).Client(t)
	most := 1_000_000
	if testing.Short() {
		most = 20_000
	}
	for size := 0; size < most; {
		next := min(size+1+size/20, most)
		pfAddBoth(t, ks, redis, "k", hllElements(size, next))
		size = next
		count := must(ks.PFCount("k"))
		require.Equal(t, redis.Must("PFCOUNT", "k").Int, count, "at %d elements", size)
		require.InEpsilon(t, size, count, 0.04)
		require.Equal(t, redis.Must("GET", "k").Text, must(ks.Get("k")), "at %d elements", size)
	}
}

func TestHyperLogLogsTravelToAndFromRedisAsStrings(t *testing.T) {
	ks, redis := newTestKeyspace(t), redistest.Start(t).Client(t)
	for _, size := range []int{0, 1, 100, 1600, 30_000} {
		ours, theirs := "ours"+strconv.Itoa(size), "theirs"+strconv.Itoa(size)
		must(ks.PFAdd(ours, hllElements(0, size)...))
		redis.Must("SET", ours, must(ks.Get(ours)))
		redis.Must(append([]string{"PFADD", theirs}, hllElements(size/2, 2*size)...)...)
		require.NoError(t, ks.Set(theirs, redis.Must("GET", theirs).Text))

		assert.Equal(t, redis.Must("PFCOUNT", ours, theirs).Int, must(ks.PFCount(ours, theirs)))
		redis.Must("PFMERGE", "all", ours, theirs, "absent")
		require.NoError(t, ks.PFMerge("all", ours, theirs, "absent"))
		for _, key := range []string{ours, theirs, "all"} {
			assert.Equal(t, redis.Must("PFCOUNT", key).Int, must(ks.PFCount(key)), key)
			pfAddBoth(t, ks, redis, key, hllElements(-50, 0))
			assert.Equal(t, redis.Must("GET", key).Text, must(ks.Get(key)), key)
		}
	}
}

func TestASparseHyperLogLogIsPromotedAtItsLimit(t *testing.T) {
	redis := redistest.Start(t).Client(t)
	for _, limit := range []int{0, 19, 40, 500, 3000, 5000} {
		limits := DefaultLimits()
		limits.HLLSparseMaxBytes = limit
		ks, key := newTestKeyspace(t, WithLimits(limits)), strconv.Itoa(limit)
		size, longest, sparse := 0, 0, ""
		for text := string(hll.NewRaw()); !hllIsDense(text); text = must(ks.Get(key)) {
			longest, sparse = max(longest, len(text)), text
			must(ks.PFAdd(key, hllElements(size, size+1)...))
			size++
		}
		assert.LessOrEqual(t, longest, max(limit, len(hll.NewRaw())))

		redis.Must("CONFIG", "SET", "hll-sparse-max-bytes", strconv.Itoa(limit))
		redis.Must(append([]string{"PFADD", key}, hllElements(0, size-1)...)...)
		assert.Equal(t, redis.Must("GET", key).Text[hll.HeaderSize:], sparse[hll.HeaderSize:], "limit %d", limit)
		redis.Must("PFADD", key, hllElements(size-1, size)[0])
		assert.Equal(t, redis.Must("GET", key).Text, must(ks.Get(key)), "limit %d", limit)
	}
}

func TestADamagedHyperLogLogIsRefusedAndLeftAlone(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.PFAdd("sparse", "a", "b", "c"))
	must(ks.PFAdd("dense", hllElements(0, 5000)...))
	sparse, dense := must(ks.Get("sparse")), must(ks.Get("dense"))
	for name, damage := range map[string]struct {
		text string
		want error
	}{
		"empty":            {"", ErrNotHyperLogLog},
		"a number":         {"12", ErrNotHyperLogLog},
		"half a header":    {sparse[:8], ErrNotHyperLogLog},
		"wrong magic":      {"h" + sparse[1:], ErrNotHyperLogLog},
		"unknown encoding": {sparse[:4] + "\x02" + sparse[5:], ErrNotHyperLogLog},
		"dense and short":  {dense[:len(dense)-1], ErrNotHyperLogLog},
		"dense and long":   {dense + "x", ErrNotHyperLogLog},
		"no runs":          {sparse[:hll.HeaderSize], ErrCorruptHyperLogLog},
		"half an opcode":   {sparse[:len(sparse)-1], ErrCorruptHyperLogLog},
		"too many runs":    {sparse + strings.Repeat("\x7f\xff", 200_000), ErrCorruptHyperLogLog},
	} {
		require.NoError(t, ks.Set("bad", damage.text))
		assert.ErrorIs(t, errOf(ks.PFAdd("bad", hllElements(0, 5000)...)), damage.want, name)
		assert.ErrorIs(t, errOf(ks.PFCount("bad")), damage.want, name)
		assert.ErrorIs(t, errOf(ks.PFCount("dense", "bad")), damage.want, name)
		assert.ErrorIs(t, ks.PFMerge("bad", "sparse"), damage.want, name)
		assert.ErrorIs(t, ks.PFMerge("sparse", "dense", "bad"), damage.want, name)
		assert.ErrorIs(t, ks.PFMerge("new", "bad"), damage.want, name)
		assert.Equal(t, map[string]string{"bad": damage.text, "sparse": sparse, "dense": dense},
			must(ks.MGet("bad", "sparse", "dense", "new")), name)
	}
	assert.ErrorIs(t, ErrNotHyperLogLog, ErrWrongType)
}

func TestHyperLogLogEffectsReplayToTheSameBytes(t *testing.T) {
	ks, replica, log := newTestKeyspace(t), newTestKeyspace(t), &streamLog{}
	setLog(ks, log)
	for i := range 40 {
		must(ks.PFAdd("a", hllElements(100*i, 100*i+100)...))
		must(ks.PFAdd("b", hllElements(-i-1, -i)...))
		if i%3 == 0 {
			must(ks.PFCount("a"))
			require.NoError(t, ks.PFMerge("both", "a", "b"))
		}
		require.NoError(t, log.drainInto(replica))
		require.Equal(t, must(ks.MGet("a", "b", "both")), must(replica.MGet("a", "b", "both")))
	}
	assert.True(t, hllIsDense(must(replica.Get("a"))))
}

func TestPFAddAllocatesOnlyToGrow(t *testing.T) {
	if testenv.Race {
		t.Skip("skipped: the race detector allocates")
	}
	ks := newTestKeyspace(t)
	must(ks.PFAdd("dense", hllElements(0, 5000)...))
	must(ks.PFAdd("sparse", "a"))
	fresh := hllElements(5000, 5200)
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		must(ks.PFAdd("dense", fresh[0]))
		must(ks.PFCount("dense"))
		must(ks.PFAdd("sparse", fresh[0]))
		fresh = fresh[1:]
	}))
}

func TestAPFAddThatChangesNothingIsStillAWrite(t *testing.T) {
	var clock testClock
	ks := newTestKeyspace(t, WithClock(clock.now))
	must(ks.PFAdd("k", hllElements(0, 5000)...))
	clock.advance(time.Hour)
	assert.False(t, must(ks.PFAdd("k", hllElements(0, 10)...)))
	assert.Zero(t, must(ks.Stats()).Hits)
	assert.Zero(t, must(ks.IdleTime("k")))

	require.NoError(t, ks.SetMaxMemory(4096, NoEviction))
	assert.ErrorIs(t, errOf(ks.PFAdd("k", hllElements(0, 10)...)), ErrOutOfMemory)
}

func BenchmarkPFAdd(b *testing.B) {
	ks, elements := newTestKeyspace(b), hllElements(0, 1<<20)
	for i := 0; b.Loop(); i++ {
		must(ks.PFAdd("k", elements[i%len(elements)]))
	}
}
