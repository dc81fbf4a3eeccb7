package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

// awkwardDump has an array in database 0, and a string in database 20.
const awkwardDump = "REDIS0014\x1c\x01a\x01\x00\x00\x03\x01x" + "\xfe\x14\x00\x01k\x01v" + "\xff\x00\x00\x00\x00\x00\x00\x00\x00"

func TestLoadNamesTheFlagThatItNeeds(t *testing.T) {
	t.Setenv(passwordVariable, "")
	file, dir := filepath.Join(t.TempDir(), "dump.rdb"), filepath.Join(t.TempDir(), "data")
	require.NoError(t, os.WriteFile(file, []byte(awkwardDump), 0o600))
	addr, stop := startServe(t, "--load", file, "--skip-unsupported", "--databases", "21", "--dir", dir)
	client := redistest.Dial(t, addr)
	client.Must("SELECT", "20")
	assert.Equal(t, "v", client.Must("GET", "k").Text)
	require.NoError(t, stop())

	for want, args := range map[string][]string{
		"an array; --skip-unsupported leaves out such keys":  {"--load", file},
		"the keyspace has 16: give more with --databases":    {"--load", file, "--skip-unsupported"},
		"21 databases, not 16: give them with --databases":   {"--dir", dir},
		"--databases must be from 1 to 65536, not 0":         {"--databases", "0"},
		"--skip-unsupported needs --load":                    {"--skip-unsupported"},
		"for flag -redis: there are 3 and 8, and 7 is the d": {"--redis", "5"},
	} {
		status, output := outcomeOf(t, append([]string{"serve", "--addr", "127.0.0.1:0"}, args...)...)
		assert.NotZero(t, status)
		assert.Contains(t, output, want)
	}
}

func TestServeIsOfTheGenerationAsked(t *testing.T) {
	t.Setenv(passwordVariable, "")
	for generation, want := range map[string][]string{
		"3": {"ziplist", "0.10000000000000001"},
		"7": {"quicklist", "0.10000000000000001"},
		"8": {"listpack", "0.1"},
	} {
		addr, _ := startServe(t, "--redis", generation)
		client := redistest.Dial(t, addr)
		client.Must("RPUSH", "l", "a")
		assert.Equal(t, want, []string{client.Must("OBJECT", "ENCODING", "l").Text, client.Must("ZINCRBY", "z", "0.1", "m").Text})
	}
}

func TestRDBCountsWhatCannotBeLoadedAndGoesOn(t *testing.T) {
	status, stdout, _ := runOnFile(t, awkwardDump, "rdb")
	assert.Zero(t, status)
	assert.Regexp(t, `keys +2\n`, stdout)
	assert.Regexp(t, `THAT MARROW CANNOT LOAD +SUCH AS\n1 +an array +"a"\n`, stdout)

	status, _, stderr := runOnFile(t, awkwardDump+"*1\r\n$8\r\nFLUSHALL\r\n", "rdb")
	assert.Equal(t, exitFailure, status)
	assert.Contains(t, stderr, "marrow serve --load replays it")
}
