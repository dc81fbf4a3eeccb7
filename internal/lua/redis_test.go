package lua_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

var (
	programs = flag.Int("programs", 300, "how many programs of each kind to generate")
	seed     = flag.Uint64("seed", 1, "the seed of the first generated program")
)

// prelude gives a program say, which notes values without their addresses, and
// try, which notes what a function returns or raises. It has one line.
var prelude = strings.ReplaceAll(`local notes = {}
local function spell(v, depth)
	if type(v) == 'string' then return string.format('%q', v) end
	if type(v) == 'function' or type(v) == 'thread' then return type(v) end
	if type(v) ~= 'table' then return tostring(v) end
	if depth > 3 then return '...' end
	local parts = {'#' .. #v}
	for k, item in pairs(v) do parts[#parts + 1] = spell(k, depth + 1) .. '=' .. spell(item, depth + 1) end
	return '{' .. table.concat(parts, ' ') .. '}'
end
local function say(...)
	local parts = {}
	for i = 1, select('#', ...) do parts[i] = spell((select(i, ...)), 1) end
	notes[#notes + 1] = table.concat(parts, ', ')
	return ...
end
local function try(f) say(pcall(f)) end`, "\n", " ")

// signs matches what is known to differ, and docs/scripts.md lists: the sign of a zero or a NaN.
var signs = regexp.MustCompile(`-(nan|NAN|0\b)`)

// compare runs a program here and in Redis, and compares their notes one by one.
func compare(t *testing.T, redis *redistest.Client, body string) bool {
	source := prelude + "\n" + body + "\nreturn notes"
	want, got := redis.Do("EVAL", source, "0"), new(host).eval(t, source)
	if !assert.Equal(t, want.Text, got.Text, body) {
		return false
	}
	for i := range min(len(want.Elems), len(got.Elems)) {
		if w, g := want.Elems[i].Text, got.Elems[i].Text; signs.ReplaceAllString(w, "$1") != signs.ReplaceAllString(g, "$1") {
			t.Errorf("note %d is\n\t%q\nand in Redis\n\t%q\nof\n%s", i+1, g, w, body)
			return false
		}
	}
	return assert.Len(t, got.Elems, len(want.Elems), body)
}

func compareGenerated(t *testing.T, generate func(*generator) string) {
	redis, failures := redistest.Start(t).Client(t), 0
	count := *programs
	if testing.Short() {
		count /= 10
	}
	for i := range uint64(count) {
		if !compare(t, redis, generate(&generator{Rand: rand.New(rand.NewPCG(*seed+i, 0))})) {
			t.Logf("repeat it with -seed %d -programs 1", *seed+i)
			failures++
		}
		require.Less(t, failures, 10)
		if i%1000 == 999 {
			redis.Must("SCRIPT", "FLUSH")
		}
	}
}

func TestGeneratedPrograms(t *testing.T) { compareGenerated(t, (*generator).program) }

func TestGeneratedLibraryCalls(t *testing.T) { compareGenerated(t, (*generator).libraryCalls) }

// Each line of the file is a whole script, in which ¶ stands for a line's end.
func TestScriptsReplyAsInRedis(t *testing.T) {
	redis := redistest.Start(t).Client(t)
	file, err := os.ReadFile("testdata/scripts.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(file)) {
		if source := strings.ReplaceAll(strings.TrimSpace(line), "¶", "\n"); source != "" && !strings.HasPrefix(source, "--") {
			assert.Equal(t, redis.Do("EVAL", source, "0", "3", "x").String(), new(host).eval(t, source, "3", "x").String(), line)
		}
	}
}
