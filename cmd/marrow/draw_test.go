package main

import (
	"os"
	"path/filepath"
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
