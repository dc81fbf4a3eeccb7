package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

// startServe runs marrow serve on a free port. stop ends it as a signal would,
// and returns its error.
func startServe(t *testing.T, args ...string) (addr string, stop func() error) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	output, stdout := io.Pipe()
	result := make(chan error, 1)
	go func() {
		result <- runServe(ctx, append([]string{"--addr", "127.0.0.1:0"}, args...), stdout, io.Discard)
		stdout.Close()
	}()
	stop = sync.OnceValue(func() error {
		cancel()
		return <-result
	})
	t.Cleanup(func() { _ = stop() })
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if addr, ok := strings.CutPrefix(lines.Text(), "marrow: listening on "); ok {
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return addr, stop
		}
	}
	t.Fatalf("marrow serve did not start: %v", stop())
	return "", nil
}

func servePasswordFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "password")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestServeTakesItsFlagsAndStopsCleanly(t *testing.T) {
	t.Setenv(passwordVariable, "from the environment")
	addr, stop := startServe(t, "--maxmemory", "64MB", "--maxmemory-policy", "allkeys-lru", "--maxclients", "7")
	client := redistest.Dial(t, addr)
	assert.Equal(t, "-NOAUTH Authentication required.", client.Do("PING").String())
	client.Must("AUTH", "from the environment")
	assert.Equal(t, []string{"maxmemory", "67108864", "maxmemory-policy", "allkeys-lru", "maxclients", "7"},
		client.Must("CONFIG", "GET", "maxmemory", "maxmemory-policy", "maxclients").Strings())

	require.NoError(t, stop())
	_, err := client.TryReceive()
	assert.ErrorIs(t, err, io.EOF)
}

func TestServeReadsAPasswordFileAsEditorsSaveIt(t *testing.T) {
	t.Setenv(passwordVariable, "the file wins")
	for _, content := range []string{
		"p é", "p é\n", "p é \r\n\r\n", "\xef\xbb\xbfp é\r\n", "\xff\xfep\x00 \x00\xe9\x00\r\x00\n\x00", "\xfe\xff\x00p\x00 \x00\xe9",
	} {
		f, err := parseServeFlags([]string{"--password-file", servePasswordFile(t, content)}, io.Discard)
		require.NoError(t, err)
		assert.Equal(t, "p é", f.options.Password, "%q", content)
	}
}

func TestServeRefuses(t *testing.T) {
	t.Setenv(passwordVariable, "")
	// The port is taken, so that even a broken guard could not listen beyond loopback.
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	_, port, err := net.SplitHostPort(taken.Addr().String())
	require.NoError(t, err)
	for want, args := range map[string][]string{
		"needs a password: give --password-file": {"--addr", ":" + port},
		"missing port":                           {"--addr", "6379"},
		"not a whole number of bytes":            {"--maxmemory", "1.5gb"},
		`"lru" is none of noeviction`:            {"--maxmemory-policy", "lru"},
		"must be at least 1":                     {"--maxclients", "0"},
		"must be above zero":                     {"--script-time-limit", "0s"},
		"takes only flags":                       {"redis.conf"},
		"the file is empty":                      {"--password-file", servePasswordFile(t, " \r\n")},
		"more than one line":                     {"--password-file", servePasswordFile(t, "secret\nsecret\n")},
		"save the file as UTF-8":                 {"--password-file", servePasswordFile(t, "secret\xe9")},
		"longer than 4096 bytes":                 {"--password-file", servePasswordFile(t, strings.Repeat("secret", 1000))},
		"too large":                              {"--password-file", servePasswordFile(t, strings.Repeat("secret", 100_000))},
		"absent":                                 {"--password-file", filepath.Join(t.TempDir(), "absent")},
	} {
		err := runServe(t.Context(), append([]string{"--addr", "127.0.0.1:0"}, args...), io.Discard, io.Discard)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "secret")
	}
}
