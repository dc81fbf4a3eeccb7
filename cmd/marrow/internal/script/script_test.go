package script

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParse(t *testing.T) {
	for line, want := range map[string][]string{
		"set\ta\t1":                        {"set", "a", "1"},
		"redis> GET a":                     {"GET", "a"},
		"redis>GET a":                      {"GET", "a"},
		"> GET a":                          {"GET", "a"},
		"127.0.0.1:6379> GET a":            {"GET", "a"},
		"redis 127.0.0.1:6379[3]> GET a":   {"GET", "a"},
		"[::1]:6379(TX)> GET a":            {"GET", "a"},
		"redis>\u00a0GET a":                {"GET", "a"},
		"ECHO a> b":                        {"ECHO", "a>", "b"},
		"RPUSH l a b  # it's “two”":        {"RPUSH", "l", "a", "b"},
		"SET colour #fff":                  {"SET", "colour", "#fff"},
		"SET sign #":                       {"SET", "sign", "#"},
		`SET a "x \" # y"`:                 {"SET", "a", `x " # y`},
		`SET a 'x \' # y'`:                 {"SET", "a", `x ' # y`},
		"SORT l get # GET w_* # and notes": {"SORT", "l", "get", "#", "GET", "w_*"},
		"SET verb get # a note":            {"SET", "verb", "get"},
		`SET a "“你好”　世界"`:                  {"SET", "a", "“你好”　世界"},
		"SET a it’s":                       {"SET", "a", "it’s"},
		"redis> # nothing":                 nil,
	} {
		step := Parse(line)
		require.NoError(t, step.Err, line)
		assert.Equal(t, want, step.Args, line)
	}
}

func TestParseNamesTheCause(t *testing.T) {
	for line, want := range map[string]string{
		"SET a “b c”":  "curly quote",
		"SET a ‘b’":    "curly quote",
		`SET a "b`:     "unclosed quote",
		`SET a "b”`:    "unclosed quote",
		"SET\u00a0a b": "U+00A0",
		"SET a\u3000b": "U+3000",
	} {
		assert.ErrorContains(t, Parse(line).Err, want, line)
	}
}

func TestStepsOfAPastedSession(t *testing.T) {
	text := "# title\n\n# First\n# this.\nredis> SET a 1\nOK\nredis> KEYS *\n1) \"a\"\n(nil)\n\"x\"\nGET a\nOK\n"
	assert.Equal(t, []Step{
		{Line: 5, Text: "SET a 1", Args: []string{"SET", "a", "1"}, Prompted: true, Reply: []string{"OK"}},
		{Line: 7, Text: "KEYS *", Args: []string{"KEYS", "*"}, Prompted: true, Reply: []string{`1) "a"`, "(nil)", `"x"`}},
		{Line: 11, Text: "GET a", Args: []string{"GET", "a"}},
		{Line: 12, Text: "OK", Args: []string{"OK"}}, // no prompt came before, so it is a mistake
	}, slices.Collect(Steps(text)))
}

func TestRead(t *testing.T) {
	text, err := Read(strings.NewReader("\xff\xfeP\x00I\x00N\x00G\x00\r\x00\n\x00"))
	require.NoError(t, err)
	assert.Equal(t, "PING\n", text)

	_, err = Read(strings.NewReader("PING\nSET a \xc4\xe3\n"))
	assert.ErrorContains(t, err, "line 2: byte 0xc4 is not UTF-8")
}

func FuzzSteps(f *testing.F) {
	f.Add("redis> SET a 'b\\'' # c\nOK\n“")
	f.Fuzz(func(t *testing.T, text string) {
		for step := range Steps(text) {
			require.NotEqual(t, step.Err != nil, len(step.Args) > 0, "%q must have arguments or an error", step.Text)
		}
	})
}
