package object

import (
	"maps"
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

func TestHashConvertsPastItsLimits(t *testing.T) {
	text := func(n int) string { return strings.Repeat("x", n) }
	for name, past := range map[string]Field{
		"a field too many": {"new", "v"},
		"a long value":     {"0", text(65)},
	} {
		var h Hash
		for i := range 512 {
			h.Set(strconv.Itoa(i), text(64))
		}
		require.Equal(t, EncodingZiplist, h.Encoding(), name)
		h.Set(past.Name, past.Value)
		require.Equal(t, EncodingHashtable, h.Encoding(), name)
		require.NoError(t, h.Check())
	}
}

func TestHashAgainstMap(t *testing.T) {
	texts := rapid.SampledFrom([]string{"", "a", "b", "ab", "0", "-1", "007", "300", "\x00\xff", "12345678", "9223372036854775807"})
	testenv.Check(t, func(t *rapid.T) {
		limits := DefaultLimits()
		limits.HashMaxZiplistEntries = rapid.SampledFrom([]int{0, 4, 512}).Draw(t, "entries")
		limits.HashMaxZiplistValue = rapid.SampledFrom([]int{8, 64, 64}).Draw(t, "bytes")
		encoding := rapid.SampledFrom([]Encoding{EncodingZiplist, EncodingListpack}).Draw(t, "encoding")
		limits.Listpacks = encoding == EncodingListpack
		h, model := NewHash(limits), map[string]string{}
		set := func(field, value string) {
			model[field] = value
			if len(model) > limits.HashMaxZiplistEntries || max(len(field), len(value)) > limits.HashMaxZiplistValue {
				encoding = EncodingHashtable
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"set": func(t *rapid.T) {
				field, value := texts.Draw(t, "field"), texts.Draw(t, "value")
				_, had := model[field]
				require.Equal(t, had, h.Contains(field))
				require.Equal(t, !had, h.Set(field, value))
				set(field, value)
			},
			"delete": func(t *rapid.T) {
				field := texts.Draw(t, "field")
				want, had := model[field]
				got, ok := h.Get(field)
				require.Equal(t, want, got)
				require.Equal(t, had, ok)
				require.Equal(t, had, h.Delete(field))
				delete(model, field)
			},
			"increment": func(t *rapid.T) {
				field := texts.Draw(t, "field")
				old, had := model[field]
				n, _ := strconv.ParseInt(old, 10, 64)
				switch sum, err := h.IncrBy(field, 1); {
				case had && strconv.FormatInt(n, 10) != old:
					require.ErrorIs(t, err, ErrNotInteger)
				case n == math.MaxInt64:
					require.ErrorIs(t, err, ErrOverflow)
				default:
					require.Equal(t, n+1, sum)
					set(field, strconv.FormatInt(n+1, 10))
				}
			},
			"sample": func(t *rapid.T) {
				count := rapid.IntRange(-3, 12).Draw(t, "count")
				picks, names := must(h.Sample(count)), map[string]bool{}
				for _, f := range picks {
					require.Contains(t, model, f.Name)
					require.Equal(t, model[f.Name], f.Value)
					names[f.Name] = true
				}
				if count >= 0 {
					require.Len(t, picks, min(count, len(model)))
					require.Len(t, names, len(picks))
				} else if len(model) > 0 {
					require.Len(t, picks, -count)
				}
			},
			"clone": func(*rapid.T) {
				old := h
				h = old.Clone()
				old.Delete("a")
				old.Set("b", "z")
			},
			"": func(t *rapid.T) {
				require.NoError(t, h.Check())
				require.Equal(t, model, maps.Collect(h.All()))
				require.Equal(t, len(model), h.Len())
				require.Equal(t, encoding, h.Encoding())
			},
		})
	})
}

func TestHashMethods(t *testing.T) {
	ks := newTestKeyspace(t)
	assert.Equal(t, 2, must(ks.HSet("h", "b", "1", "a", "2.6", "b", "text")))
	assert.False(t, must(ks.HSetNX("h", "a", "0")))
	assert.Equal(t, 9.9, must(ks.HIncrByFloat("h", "a", 7.3)))
	assert.Equal(t, []string{"b", "a"}, must(ks.HKeys("h")))
	assert.Equal(t, []string{"text", "9.9"}, must(ks.HVals("h")))
	assert.Equal(t, map[string]string{"a": "9.9"}, must(ks.HMGet("h", "a", "absent")))
	assert.Equal(t, 4, must(ks.HStrLen("h", "b")))

	assert.ErrorIs(t, errOf(ks.HGet("h", "absent")), ErrNotFound)
	assert.ErrorIs(t, errOf(ks.HSet("h", "a", "1", "odd")), ErrInvalidArgument)
	assert.ErrorIs(t, errOf(ks.HSet("new")), ErrInvalidArgument)
	assert.ErrorIs(t, errOf(ks.HIncrBy("h", "a", 1)), ErrNotInteger)
	assert.ErrorIs(t, errOf(ks.HIncrByFloat("h", "b", 1)), ErrNotFloat)
	assert.ErrorIs(t, errOf(ks.HIncrByFloat("new", "a", math.NaN())), ErrNotFloat)
	assert.ErrorIs(t, errOf(ks.HIncrByFloat("new", "a", math.Inf(1))), ErrNotFinite)
	assert.ErrorIs(t, errOf(ks.HRandField("h", math.MinInt)), ErrOutOfRange)
	assert.Equal(t, map[string]string{"a": "9.9", "b": "text"}, must(ks.HGetAll("h")))

	assert.Equal(t, 2, must(ks.HDel("h", "a", "b", "a")))
	assert.Zero(t, must(ks.DBSize()))
}

func TestHashKeepsNoneOfTheCallersMemory(t *testing.T) {
	ks, buffer := newTestKeyspace(t), []byte(strings.Repeat("x", 100))
	must(ks.HSet("h", alias.String(buffer), "", "", alias.String(buffer)))
	must(ks.SAdd("s", alias.String(buffer)))
	text := string(buffer)
	clear(buffer)
	assert.Equal(t, map[string]string{text: "", "": text}, must(ks.HGetAll("h")))
	assert.Equal(t, []string{text}, must(ks.SMembers("s")))
}

func TestHAllSeesOneInstant(t *testing.T) {
	ks := newTestKeyspace(t)
	must(ks.HSet("h", "a", "1", "b", "2"))
	var seen []Field
	for f, err := range ks.HAll("h") {
		require.NoError(t, err)
		must(ks.HIncrBy("h", "b", 10))
		seen = append(seen, f)
	}
	assert.Equal(t, []Field{{"a", "1"}, {"b", "2"}}, seen)
	assert.Equal(t, "22", must(ks.HGet("h", "b")))
}

func TestHScanMissesNothingWhileTheHashGrows(t *testing.T) {
	ks, want := newTestKeyspace(t), map[string]string{}
	for i := range 1000 {
		want["old"+strconv.Itoa(i)] = strconv.Itoa(i)
		must(ks.HSet("h", "old"+strconv.Itoa(i), strconv.Itoa(i)))
	}
	seen := map[string]string{}
	for cursor, pages := uint64(0), 0; pages == 0 || cursor != 0; pages++ {
		fields, next, err := ks.HScan("h", cursor, "old*", 0)
		require.NoError(t, err)
		require.Less(t, len(fields), 100)
		for _, f := range fields {
			seen[f.Name] = f.Value
		}
		must(ks.HSet("h", "new"+strconv.Itoa(pages), ""))
		cursor = next
	}
	assert.Equal(t, want, seen)
}
