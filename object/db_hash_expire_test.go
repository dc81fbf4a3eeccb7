package object

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// inEachEncoding runs a test where a small hash with deadlines is a hashtable,
// and where it is a listpackex.
func inEachEncoding(t *testing.T, test func(t *testing.T, limits Option)) {
	t.Run("hashtable", func(t *testing.T) { test(t, WithLimits(DefaultLimits())) })
	t.Run("listpackex", func(t *testing.T) { test(t, WithLimits(Redis8Limits())) })
}

// timedField is a field in the model of a hash. A zero at is no deadline.
type timedField struct {
	value string
	at    time.Time
}

func timedFieldsOf(db *DB, key string) map[string]timedField {
	values := must(db.HGetAll(key))
	fields := map[string]timedField{}
	for name, at := range must(db.HExpireTime(key, slices.Collect(maps.Keys(values))...)) {
		fields[name] = timedField{values[name], at}
	}
	return fields
}

func TestFieldResults(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now))
		must(ks.HSet("h", "a", "1", "b", "2", "c", "3"))
		assert.Equal(t, []FieldResult{FieldUpdated, FieldAbsent}, must(ks.HExpire("h", time.Minute, "a", "z")))
		later := ExpireArgs{TTL: time.Hour, Comparison: IfGreater}
		assert.Equal(t, []FieldResult{FieldUpdated, FieldSkipped}, must(ks.HExpireWithArgs("h", later, "a", "b")))
		assert.Equal(t, map[string]time.Duration{"a": time.Hour, "b": 0}, must(ks.HTTL("h", "a", "b", "z")))
		assert.Equal(t, []FieldResult{FieldUpdated, FieldNoDeadline, FieldAbsent}, must(ks.HPersist("h", "a", "b", "z")))
		assert.Equal(t, []FieldResult{FieldDeleted, FieldAbsent}, must(ks.HExpireAt("h", clock.now(), "a", "a")))
		assert.Equal(t, map[string]string{"b": "2"}, must(ks.HGetDel("h", "b", "z")))
		assert.Equal(t, map[string]string{"c": "3"}, must(ks.HGetEXWithArgs("h", GetExArgs{ExpireAt: clock.now()}, "c")))
		assert.Equal(t, []FieldResult{FieldAbsent}, must(ks.HExpire("h", time.Minute, "c")))
		assert.Zero(t, must(ks.Exists("h")))
	})
	assert.Equal(t, "no deadline FieldResult(3)", FieldNoDeadline.String()+" "+FieldResult(3).String())
}

func TestBadFieldExpiriesChangeNothing(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.HSet("h", "a", "1"))
	tooLate := time.UnixMilli(1 << 46)
	assert.ErrorIs(t, errOf(ks.HExpireAt("h", tooLate, "a")), ErrInvalidExpiry)
	assert.ErrorIs(t, errOf(ks.HSetEXWithArgs("h", HSetEXArgs{ExpireAt: tooLate}, "a", "2")), ErrInvalidExpiry)
	assert.ErrorIs(t, errOf(ks.HGetEX("h", -1, "a")), ErrInvalidExpiry)
	assert.ErrorIs(t, ks.HSetEX("h", 0, "a", "2"), ErrInvalidExpiry)
	assert.ErrorIs(t, ks.HSetEX("h", time.Hour, "a"), ErrInvalidArgument)
	assert.ErrorIs(t, errOf(ks.HSetEXWithArgs("h", HSetEXArgs{TTL: 1, KeepTTL: true}, "a", "2")), ErrInvalidArgument)
	assert.ErrorIs(t, errOf(ks.HExpireWithArgs("h", ExpireArgs{Condition: IfEqual}, "a")), ErrInvalidArgument)
	assert.Equal(t, []FieldResult{FieldAbsent}, must(ks.HExpire("h", time.Hour, "z")))
	assert.Equal(t, map[string]timedField{"a": {value: "1"}}, timedFieldsOf(ks.DB, "h"))
	assert.Equal(t, EncodingZiplist, must(ks.Encoding("h")))
}

// changeAtRandom makes one change to the hash "h", and the same to its model.
func changeAtRandom(t *testing.T, ks *Keyspace, r *rand.Rand, names int, model map[string]timedField) {
	t.Helper()
	name, value := "f"+strconv.Itoa(r.IntN(names)), strconv.Itoa(r.IntN(100))
	ttl := time.Duration(1+r.IntN(2*names)) * time.Second
	at := ks.Now().Add(ttl)
	old, exists := model[name]
	switch r.IntN(10) {
	case 0:
		must(ks.HSet("h", name, value))
		model[name] = timedField{value: value}
	case 1:
		model[name] = timedField{strconv.FormatInt(must(ks.HIncrBy("h", name, 1)), 10), old.at}
	case 2:
		must(ks.HSetEXWithArgs("h", HSetEXArgs{KeepTTL: true}, name, value))
		model[name] = timedField{value, old.at}
	case 3:
		must(ks.HDel("h", name))
		delete(model, name)
	case 4:
		if must(ks.HPersist("h", name)); exists {
			model[name] = timedField{value: old.value}
		}
	case 5:
		if must(ks.HGetEX("h", ttl, name)); exists {
			model[name] = timedField{old.value, at}
		}
	case 6:
		must(ks.HExpireWithArgs("h", ExpireArgs{TTL: ttl, Comparison: IfLess}, name))
		if exists && (old.at.IsZero() || at.Before(old.at)) {
			model[name] = timedField{old.value, at}
		}
	default:
		require.NoError(t, ks.HSetEX("h", ttl, name, value))
		model[name] = timedField{value, at}
	}
}

func TestFieldDeadlinesAgreeWithAModelThroughEveryMove(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		for _, names := range []int{3, 30, 1000} { // the last outgrows a listpackex
			var clock testClock
			dir, r, model := t.TempDir(), rand.New(rand.NewPCG(uint64(names), 1)), map[string]timedField{}
			open := func() *Keyspace { return must(Open(dir, limits, WithClock(clock.now), WithSync(SyncNever))) }
			ks := open()
			for step := range 24 {
				for range names / 4 * 2 {
					changeAtRandom(t, ks, r, names, model)
				}
				changeAtRandom(t, ks, r, names, model)
				switch step % 6 {
				case 0:
					require.NoError(t, ks.Compact(t.Context()))
					fallthrough
				case 1:
					require.NoError(t, ks.Close())
					ks = open()
				case 2:
					if len(model) > 0 {
						require.NoError(t, ks.RestoreReplace("h", 0, must(ks.Dump("h"))))
					}
				case 3:
					must(ks.Copy("h", "copy", 0, true))
					must(ks.HPersist("copy", slices.Collect(maps.Keys(model))...))
				}
				clock.advance(time.Duration(r.IntN(2+names/10)) * time.Second)
				maps.DeleteFunc(model, func(_ string, f timedField) bool { return !f.at.IsZero() && !f.at.After(clock.now()) })
				require.Equal(t, len(model), must(ks.HLen("h")))
				require.Equal(t, model, timedFieldsOf(ks.DB, "h"), "step %d of %d names", step, names)
				require.NoError(t, checkKeyspace(ks))
			}
			require.NoError(t, ks.Close())
		}
	})
}

func TestTheLastFieldToExpireTakesItsKey(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now))
		for i, isGone := range []func() bool{
			func() bool { return must(ks.Exists("h")) == 0 },
			func() bool { return must(ks.Type("h")) == TypeNone },
			func() bool { return must(ks.DBSize()) == 0 },
			func() bool { return len(must(ks.Keys("*"))) == 0 },
			func() bool { keys, _, _ := ks.Scan(0, "*", 1000); return len(keys) == 0 },
			func() bool { return errOf(ks.RandomKey()) != nil },
			func() bool { return errOf(ks.Dump("h")) != nil },
			func() bool { return ks.Rename("h", "other") != nil },
			func() bool { return must(ks.Del("h")) == 0 },
			func() bool { return must(ks.RPush("h", "x")) == 1 },
		} {
			require.NoError(t, ks.HSetEX("h", time.Second, "a", "1", "b", "2"))
			clock.advance(time.Second - time.Millisecond)
			require.Equal(t, 2, must(ks.HLen("h")))
			clock.advance(time.Millisecond)
			assert.True(t, isGone(), "check %d", i)
		}
	})
}

func TestKeysAreCountedRightThroughABacklogOfDueFields(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now))
		for i := range 5000 { // more than one call reclaims
			require.NoError(t, ks.HSetEX(strconv.Itoa(i), time.Second, "a", "1"))
		}
		must(ks.HSet("0", "lasting", "1"))
		require.NoError(t, ks.HSetEX("1", time.Hour, "later", "1"))
		must(ks.Expire("2", time.Second))
		must(ks.Expire("3", time.Hour))
		clock.advance(time.Second)
		assert.Equal(t, 2, must(ks.DBSize()))
		stats := must(ks.Stats())
		assert.Equal(t, []int{2, 0}, []int{stats.Databases[0].Keys, stats.Databases[0].Volatile})
		assert.Contains(t, []string{"0", "1"}, must(ks.RandomKey()))
	})
}

func TestFieldsAreReclaimedUnreadAndAnnounced(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		synctest.Test(t, func(t *testing.T) {
			ks := newTestKeyspace(t, limits)
			events := must(ks.SubscribeEvents(HashEvents | GenericEvents))
			defer events.Close()
			heard := func() (names []string) {
				time.Sleep(time.Minute)
				for e, ok, _ := events.TryReceive(); ok; e, ok, _ = events.TryReceive() {
					names = append(names, e.Name)
				}
				return names
			}
			require.NoError(t, ks.HSetEX("h", 90*time.Second, "a", "1", "b", "2", "c", "3"))
			must(ks.HPersist("h", "b"))
			must(ks.HExpire("h", 0, "c"))
			must(ks.HExpire("h", 150*time.Second, "b"))
			must(ks.HExpire("h", time.Hour, "absent"))
			assert.Equal(t, []string{"hset", "hexpire", "hpersist", "hdel", "hexpire"}, heard())
			assert.Equal(t, []string{"hexpired"}, heard())
			assert.Equal(t, []string{"hexpired", "del"}, heard())
		})
	})
}

func TestAFieldsDeadlineBreaksAWatch(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now))
		must(ks.HSet("h", "a", "1", "b", "2"))
		conflicts := func(meanwhile func()) error {
			w := must(ks.Watch("h"))
			meanwhile()
			return w.Atomic(nil, func(*DB) error { return nil })
		}
		assert.NoError(t, conflicts(func() { must(ks.HPersist("h", "a")) }))
		assert.ErrorIs(t, conflicts(func() { must(ks.HExpire("h", time.Hour, "a")) }), ErrConflict)
		assert.NoError(t, conflicts(func() { clock.advance(time.Minute) }))
		assert.ErrorIs(t, conflicts(func() { clock.advance(time.Hour) }), ErrConflict)
	})
}

func TestFieldDeadlinesAndTheCap(t *testing.T) {
	const limit = 1 << 20
	value := strings.Repeat("x", 60)
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now), WithMaxMemory(limit, NoEviction))
		must(ks.HSet("lasting", "a", "1"))
		fill := func(prefix string) (n int) {
			for ; ; n++ {
				if err := ks.HSetEX(prefix+strconv.Itoa(n/20), time.Minute, strconv.Itoa(n), value); err != nil {
					require.ErrorIs(t, err, ErrOutOfMemory)
					return n
				}
			}
		}
		first := fill("a")
		assert.Equal(t, []FieldResult{FieldUpdated}, must(ks.HExpire("lasting", time.Hour, "a")), "it works when memory is full")
		assert.NoError(t, ks.HSetEX("a0", time.Minute, "0", value), "and so does renewing a field")
		clock.advance(time.Minute)
		assert.Greater(t, fill("b"), first*9/10, "fields that are due give way")
	})

	ks := newTestKeyspace(t, WithMaxMemory(limit, AllKeysLRU))
	names := make([]string, 3000)
	for i := range 20_000 {
		require.NoError(t, ks.Set(strconv.Itoa(i), value))
	}
	for i := range names {
		names[i] = strconv.Itoa(i)
		must(ks.HSet("h", names[i], "1"))
	}
	evicted := must(ks.Stats()).Evicted
	must(ks.HExpire("h", time.Hour, names...))
	assert.Greater(t, must(ks.Stats()).Evicted, evicted+1000, "it makes room where it may")
}

func TestAHashtableGivesBackWhatItsDeadlinesTook(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.HSet("h", "a", strings.Repeat("x", 100)))
	before := must(ks.MemoryUsage("h"))
	must(ks.HExpire("h", time.Hour, "a"))
	assert.Greater(t, must(ks.MemoryUsage("h")), before)
	must(ks.HPersist("h", "a"))
	assert.Equal(t, before, must(ks.MemoryUsage("h")))
}

func TestAFileIsOfVersion10UnlessAFieldHasADeadline(t *testing.T) {
	inEachEncoding(t, func(t *testing.T, limits Option) {
		var clock, earlier testClock
		ks := newTestKeyspace(t, limits, WithClock(clock.now))
		save := func() []byte {
			var file bytes.Buffer
			require.NoError(t, ks.SaveRDB(t.Context(), &file))
			return file.Bytes()
		}
		load := func(file []byte, clock *testClock) (*DB, LoadReport) {
			ks := newTestKeyspace(t, limits, WithClock(clock.now))
			return ks.DB, must(ks.LoadRDB(t.Context(), bytes.NewReader(file), LoadOptions{}))
		}
		require.NoError(t, ks.HSetEX("h", time.Hour, "a", "1"))
		require.NoError(t, ks.HSetEX("h", time.Second, "b", "2"))
		require.NoError(t, ks.HSetEX("brief", time.Second, "b", "2"))
		whole, want := save(), map[string]timedField{"a": {"1", clock.now().Add(time.Hour)}}
		assert.Equal(t, "REDIS0012", string(whole[:9]))

		clock.advance(time.Second)
		db, report := load(whole, &clock)
		assert.Equal(t, want, timedFieldsOf(db, "h"), "what is due is not loaded")
		assert.EqualValues(t, 1, report.Keys)
		db, _ = load(save(), &earlier)
		assert.Equal(t, want, timedFieldsOf(db, "h"), "what is due is not saved")
		assert.EqualValues(t, 1, must(db.DBSize()))

		must(ks.HPersist("h", "a"))
		assert.Equal(t, "REDIS0010", string(save()[:9]))
	})
}

func TestReopeningWithAnEarlierClockRevivesNoField(t *testing.T) {
	var clock, earlier testClock
	dir := t.TempDir()
	ks := must(Open(dir, WithClock(clock.now), WithLimits(Redis8Limits())))
	require.NoError(t, ks.HSetEX("h", time.Second, "gone", "1", "kept", "1"))
	must(ks.HPersist("h", "kept"))
	clock.advance(time.Hour)
	assert.Equal(t, 1, must(ks.HLen("h")))
	require.NoError(t, ks.Close())

	for _, clock := range []*testClock{&earlier, &clock} {
		ks = must(Open(dir, WithClock(clock.now)))
		assert.Equal(t, map[string]timedField{"kept": {value: "1"}}, timedFieldsOf(ks.DB, "h"))
		require.NoError(t, ks.Close())
	}
}
