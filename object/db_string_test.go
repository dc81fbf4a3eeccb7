package object

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/test/testenv"
)

func TestStringEncodings(t *testing.T) {
	ks := newTestKeyspace(t)
	for text, want := range map[string]Encoding{
		"12": EncodingInt, "-9223372036854775808": EncodingInt, "9223372036854775808": EncodingEmbstr, "012": EncodingEmbstr,
		"": EncodingEmbstr, strings.Repeat("x", 44): EncodingEmbstr, strings.Repeat("x", 45): EncodingRaw,
	} {
		require.NoError(t, ks.Set("k", text))
		assert.Equal(t, want, must(ks.Encoding("k")), "%q", text)
		assert.Equal(t, want, must(ks.Value("k")).Encoding(), "%q", text)
		assert.Equal(t, want, NewString(text, DefaultLimits()).Encoding(), "%q", text)
	}
	assert.Equal(t, EncodingRaw, NewString(strings.Repeat("x", 40), Redis30Limits()).Encoding())

	require.NoError(t, ks.Set("k", "999"))
	must(ks.Append("k", "8"))
	assert.Equal(t, EncodingRaw, must(ks.Encoding("k")))
	assert.EqualValues(t, 9999, must(ks.Incr("k")))
	assert.Equal(t, math.MaxInt32, must(ks.RefCount("k")))
	must(ks.Incr("k"))
	assert.Equal(t, 1, must(ks.RefCount("k")))
}

func TestStringAgreesWithAModel(t *testing.T) {
	text := rapid.OneOf(rapid.StringMatching(`-?[0-9]{0,3}`), rapid.StringMatching(`x{40,50}`))
	testenv.Check(t, func(t *rapid.T) {
		model := text.Draw(t, "first")
		s := NewString(model, DefaultLimits())
		t.Repeat(map[string]func(*rapid.T){
			"append": func(t *rapid.T) {
				more, lent := text.Draw(t, "more"), s.String()
				must(s.Append(more))
				require.Equal(t, model, lent)
				model += more
			},
			"overwrite": func(t *rapid.T) {
				at, lent := rapid.IntRange(0, 50).Draw(t, "at"), s.String()
				must(s.SetRange(at, "7"))
				require.Equal(t, model, lent)
				model += strings.Repeat("\x00", max(0, at+1-len(model)))
				model = model[:at] + "7" + model[at+1:]
			},
			"increment": func(t *rapid.T) {
				sum, err := s.IncrBy(-3)
				if n, _ := strconv.ParseInt(model, 10, 64); strconv.FormatInt(n, 10) != model {
					require.ErrorIs(t, err, ErrNotInteger)
				} else {
					require.Equal(t, n-3, sum)
					model = strconv.FormatInt(sum, 10)
				}
			},
			"clone": func(*rapid.T) { s = s.Clone() },
			"": func(t *rapid.T) {
				require.Equal(t, model, s.String())
				require.NoError(t, s.Check())
			},
		})
	})
}

func TestCountersRefuseWhatTheyCannotHold(t *testing.T) {
	ks := newTestKeyspace(t)
	require.NoError(t, ks.MSet("high", "9223372036854775807", "low", "-9223372036854775808", "text", "x", "f", "2.6"))
	assert.ErrorIs(t, errOf(ks.Incr("high")), ErrOverflow)
	assert.ErrorIs(t, errOf(ks.Decr("low")), ErrOverflow)
	assert.ErrorIs(t, errOf(ks.DecrBy("new", math.MinInt64)), ErrOverflow)
	assert.ErrorIs(t, errOf(ks.Incr("text")), ErrNotInteger)
	assert.ErrorIs(t, errOf(ks.IncrByFloat("text", 1)), ErrNotFloat)
	assert.ErrorIs(t, errOf(ks.IncrByFloat("new", math.NaN())), ErrNotFloat)
	assert.ErrorIs(t, errOf(ks.IncrByFloat("new", math.Inf(1))), ErrNotFinite)
	assert.Zero(t, must(ks.Exists("new")))
	assert.EqualValues(t, -1, must(ks.IncrBy("high", math.MinInt64)))
	assert.Equal(t, 9.9, must(ks.IncrByFloat("f", 7.3)))
	assert.Equal(t, "9.9", must(ks.Get("f")))
}

func TestTheKeyspaceKeepsNoneOfTheCallersMemory(t *testing.T) {
	ks := newTestKeyspace(t)
	for _, size := range []int{3, longKey + 1, maxInlineText + 1} {
		want := strings.Repeat("a", size)
		buffer := []byte(want)
		require.NoError(t, ks.SetBytes(alias.String(buffer), buffer))
		clear(buffer)
		clear(must(ks.GetBytes(want)))
		must(must(ks.Value(want)).(*String).SetRange(0, "b"))
		assert.Equal(t, want, must(ks.Get(want)))
	}
}

func TestReadsAndWritesOfStringsHardlyAllocate(t *testing.T) {
	ks := newTestKeyspace(t)
	buffer := make([]byte, 0, 1000)
	for value, want := range map[string]struct{ set, get float64 }{
		"9999": {0, 0}, "123456789": {0, 1}, "0123456789abcdef": {0, 1}, kilobyte: {1, 0},
	} {
		require.NoError(t, ks.Set("k", value))
		assert.Equal(t, want.set, testing.AllocsPerRun(100, func() { _ = ks.Set("k", value) }))
		assert.Equal(t, want.get, testing.AllocsPerRun(100, func() { _, _ = ks.Get("k") }))
		assert.Zero(t, testing.AllocsPerRun(100, func() { buffer, _ = ks.GetAppend(buffer[:0], "k") }))
		assert.Equal(t, value, string(buffer))
	}
	require.NoError(t, ks.Set("k", strings.Repeat(kilobyte, 100)))
	assert.Zero(t, testing.AllocsPerRun(100, func() { _, _ = ks.Get("k") }))
	assert.Zero(t, testing.AllocsPerRun(100, func() { _, _ = ks.Get("absent") }))
	assert.Zero(t, testing.AllocsPerRun(100, func() { _, _ = ks.Incr("n") }))
}
