package command_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
	"github.com/marrow/marrow/internal/wire/memconn"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

const pipelineDepth = 16

// A loopedConn gives the same pipeline at each read, and discards what it is sent.
type loopedConn struct {
	net.Conn
	pipeline      []byte
	reads, writes int
}

func (c *loopedConn) Read(p []byte) (int, error) {
	if c.reads--; c.reads < 0 {
		return 0, io.EOF
	}
	return copy(p, c.pipeline), nil
}

func (c *loopedConn) Write(p []byte) (int, error) {
	c.writes++
	return len(p), nil
}

// servePipelines serves n pipelines of SET or GET, and returns the number of writes.
func servePipelines(tb testing.TB, name string, n int) int {
	ks, err := object.NewKeyspace()
	require.NoError(tb, err)
	defer ks.Close()
	conn := &loopedConn{reads: n}
	conn.Conn, _ = memconn.Pipe("", "")
	for i := range pipelineDepth {
		args := []string{name, fmt.Sprintf("key:%012d", i), "sixteen bytes..."}
		require.NoError(tb, ks.Set(args[1], args[2]))
		if name == "GET" {
			args = args[:2]
		}
		conn.pipeline = resp.AppendRequest(conn.pipeline, args...)
	}
	require.NoError(tb, command.NewEngine(ks, command.Options{}).ServeConn(context.Background(), conn))
	return conn.writes
}

func TestWhatAPipelineCosts(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes sync.Pool forget")
	}
	const pipelines = 1000
	for name, most := range map[string]float64{"GET": 0.1, "MGET": 0.1, "SET": 0.1} {
		allocations := testing.AllocsPerRun(1, func() { assert.Equal(t, pipelines, servePipelines(t, name, pipelines), "writes") })
		assert.Less(t, allocations/pipelines/pipelineDepth, most, "allocations for a %s", name)
	}
}

// BenchmarkPipeline times a command from its bytes to its reply's, without the kernel.
func BenchmarkPipeline(b *testing.B) {
	for _, name := range []string{"SET", "GET"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			servePipelines(b, name, b.N/pipelineDepth+1)
		})
	}
}
