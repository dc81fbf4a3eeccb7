package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const twoKeys = "SET name ann\nSADD ids 1\nSADD ids 2\n"

func TestDrawChoosesTheKeyAndTheWindow(t *testing.T) {
	for name, c := range map[string]struct {
		script     string
		args       []string
		has, lacks string
	}{
		"the last key":  {twoKeys, nil, `class="changed"`, "ann"},
		"a named key":   {twoKeys, []string{"-", "name"}, "&#34;ann&#34;", "intset"},
		"after a read":  {twoKeys + "SCARD ids", nil, "intset", `class="changed"`},
		"a window":      {twoKeys + "EXPLAIN ids FROM 1", nil, "1 more member", `class="changed"`},
		"one structure": {"LIMITS zset-max-ziplist-entries 0\nZADD z 1 a", []string{"--only", "dict"}, `class="dict"`, `class="skiplist"`},
		"a theme":       {twoKeys, []string{"--theme", "dark"}, `fill="#14181f"`, "prefers-color-scheme"},
		"spaces":        {`SET k "a  b"`, nil, `xml:space="preserve">&#34;a  b`, "intset"},
		"markup":        {"SET <script> x", nil, "&lt;script&gt;", "<script"},
	} {
		status, svg, stderr := runWithInput(t, c.script, append([]string{"draw"}, c.args...)...)
		assert.Zero(t, status, stderr)
		assert.Contains(t, svg, c.has, name)
		assert.NotContains(t, svg, c.lacks, name)
	}
}

func TestDrawWritesNothingOnFailure(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "picture.svg")
	_, want, _ := runWithInput(t, twoKeys, "draw")
	status, _, _ := runWithInput(t, twoKeys, "draw", "-o", picture)
	require.Zero(t, status)

	for _, c := range []struct {
		script string
		args   []string
		cause  string
	}{
		{twoKeys + "INCR name", nil, "line 4: (error) ERR value is not an integer"},
		{"", nil, "no key to draw"},
		{twoKeys + "DEL ids", nil, "no such key 'ids'"},
		{twoKeys, []string{"-", "absent"}, "no such key 'absent'"},
		{twoKeys, []string{"--only", "rax"}, `the picture has no "rax", only intset`},
		{twoKeys, []string{"--view", "sizes"}, "has no view called sizes"},
		{twoKeys, []string{"--lesson", "btree"}, "no lesson is called"},
		{twoKeys, []string{"--redis", "5"}, "there are 3 and 8"},
		{twoKeys, []string{"--theme", "sepia"}, "no theme is called"},
		{twoKeys, []string{picture}, "would overwrite its script"},
	} {
		status, _, stderr := runWithInput(t, c.script, append([]string{"draw", "-o", picture}, c.args...)...)
		assert.NotZero(t, status, c.cause)
		assert.Contains(t, stderr, c.cause)
		kept, err := os.ReadFile(picture)
		require.NoError(t, err)
		assert.Equal(t, want, string(kept), c.cause)
	}
}

func TestDrawWritesFrames(t *testing.T) {
	const upgrade = "SADD ids 1 2\nSADD ids 70000\n" // grow, move 2, move 1, add
	count := func(pattern string) int {
		names, err := filepath.Glob(pattern)
		require.NoError(t, err)
		return len(names)
	}
	dir := filepath.Join(t.TempDir(), "new")
	for _, args := range [][]string{{"--frames"}, {"--lesson", "ziplist", "--lang", "zh"}} {
		status, _, stderr := runWithInput(t, upgrade, append([]string{"draw", "-o", dir}, args...)...)
		require.Zero(t, status, stderr)
	}
	assert.Equal(t, 4, count(filepath.Join(dir, "frame-*.svg")))
	assert.Equal(t, 10, count(filepath.Join(dir, "ziplist-*-01.svg")))
	assert.Equal(t, 7, count(filepath.Join(dir, "ziplist-07-*.svg")), "two frames before four entries grow, and one after")
	svg, err := os.ReadFile(filepath.Join(dir, "ziplist-07-03.svg"))
	require.NoError(t, err)
	assert.Contains(t, string(svg), "253 → 257 字节")

	_, animation, _ := runWithInput(t, upgrade, "draw", "--animate")
	assert.Equal(t, 4, strings.Count(animation, "animation:turn 12s"))
	assert.Equal(t, 1, strings.Count(animation, `opacity="1"`), "without a style sheet, one frame shows")
}
