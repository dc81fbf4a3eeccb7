//go:build unix

package clients

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/test/testenv"
)

func TestMarrowServeStopsCleanlyOnASignal(t *testing.T) {
	marrow := filepath.Join(t.TempDir(), "marrow")
	output, err := exec.Command("go", "build", "-C", testenv.Root(t), "-o", marrow, "./cmd/marrow").CombinedOutput()
	require.NoError(t, err, "%s", output)
	t.Setenv("MARROW_PASSWORD", "")

	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		serve := exec.CommandContext(t.Context(), marrow, "serve", "--addr", "127.0.0.1:0")
		pipe, err := serve.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, serve.Start())
		stdout := bufio.NewReader(pipe)
		line, err := stdout.ReadString('\n')
		require.NoError(t, err)
		addr, ok := strings.CutPrefix(strings.TrimSpace(line), "marrow: listening on ")
		require.True(t, ok, line)

		client := redistest.Dial(t, addr)
		client.Write([]byte("PING\r\nBLPOP jobs 0\r\n"))
		assert.Equal(t, "+PONG", client.Receive().String())
		require.NoError(t, serve.Process.Signal(signal))
		assert.Equal(t, "-UNBLOCKED the server is shutting down", client.Receive().String())
		rest, err := io.ReadAll(stdout)
		require.NoError(t, err)
		assert.Equal(t, "marrow: stopped\n", string(rest))
		assert.NoError(t, serve.Wait(), signal)
	}
}
