package clients

import (
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object/server"
)

// run runs one of Redis's programs against s, and returns all that it printed.
func run(t *testing.T, s *server.TestServer, input, program string, args ...string) string {
	t.Helper()
	host, port, err := net.SplitHostPort(s.Addr)
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, program), append([]string{"-h", host, "-p", port}, args...)...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func TestRedisCLI(t *testing.T) {
	s := server.StartTest(t)
	assert.Equal(t, "(integer) 1\n1) \"a\"\n2) \"1\"\n", run(t, s, "HSET h a 1\nHGETALL h\n", "redis-cli", "--no-raw"))
	assert.Equal(t, "1# \"a\" => \"1\"\n", run(t, s, "", "redis-cli", "--no-raw", "-3", "HGETALL", "h"))
	assert.Contains(t, run(t, s, "help zcount\n", "redis-cli"), "key min max")
}

func TestRedisCLIPipeAndScan(t *testing.T) {
	s := server.StartTest(t)
	var requests []byte
	var want []string
	for i := range 10_000 {
		key := "key:" + strconv.Itoa(i)
		requests = resp.AppendRequest(requests, "SET", key, "v")
		if i%10 == 7 {
			want = append(want, key)
		}
	}
	assert.Contains(t, run(t, s, string(requests), "redis-cli", "--pipe"), "errors: 0, replies: 10000")
	got := strings.Fields(run(t, s, "", "redis-cli", "--scan", "--pattern", "*7"))
	assert.Equal(t, slices.Sorted(slices.Values(want)), slices.Compact(slices.Sorted(slices.Values(got))))
}

func TestRedisCLIFindsBigKeys(t *testing.T) {
	s := server.StartTest(t)
	run(t, s, "MSET small a string abcde\nRPUSH list a b c\nHSET hash a 1\nSADD set a b\nZADD zset 1 a\nXADD stream * a 1\n", "redis-cli")
	report := run(t, s, "", "redis-cli", "--bigkeys")
	for name, size := range map[string]int{"string": 5, "list": 3, "hash": 1, "set": 2, "zset": 1, "stream": 1} {
		assert.Regexp(t, fmt.Sprintf(`Biggest +%s found '"%[1]s"' has %d `, name, size), report)
	}
	assert.Contains(t, run(t, s, "", "redis-cli", "--memkeys"), "Sampled 7 keys")
}

// redis-benchmark ends with a failure at the first error reply.
func TestRedisBenchmark(t *testing.T) {
	s := server.StartTest(t)
	report := run(t, s, "", "redis-benchmark", "-n", "320", "-c", "4", "-P", "16", "--csv")
	assert.NotContains(t, report, "WARNING")
	for _, test := range []string{"PING_INLINE", "SET", "GET", "LPOP", "SPOP", "ZPOPMIN", "LRANGE_600", "MSET"} {
		assert.Contains(t, report, "\n\""+test)
	}
	counter, err := s.Keyspace.Get("counter:__rand_int__")
	require.NoError(t, err)
	n, err := strconv.Atoi(counter)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, n, 320)
}
