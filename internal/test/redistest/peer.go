package redistest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/marrow/marrow/internal/test/testenv"
)

// A Peer is a real server that Marrow is compared with.
type Peer struct {
	Name string

	family   string // what its programs' names begin with
	variable string // names the folder of its programs
	folder   string // under .ci/servers, where .ci/run installs it
}

// The peers. Redis7 is the redis-server on PATH.
var (
	Redis7 = Peer{Name: "Redis 7.0", family: "redis"}
	Redis8 = Peer{"Redis 8.8", "redis", "MARROW_REDIS8", "redis8"}
	Valkey = Peer{"Valkey 9.1", "valkey", "MARROW_VALKEY", "valkey"}
)

// Program returns the path of one of the peer's programs: "server", "cli" or
// "check-rdb". If there is none the test is skipped, or fails under CI=true.
func (p Peer) Program(t testing.TB, tool string) string {
	t.Helper()
	name := p.family + "-" + tool
	if p.variable == "" {
		return testenv.Program(t, name)
	}
	dir := os.Getenv(p.variable)
	if dir == "" {
		dir = filepath.Join(testenv.Root(t), ".ci", "servers", p.folder, "bin")
	}
	path, err := exec.LookPath(filepath.Join(dir, name))
	if err != nil {
		testenv.Missing(t, p.Name+"'s "+name+" (set "+p.variable+" to its folder, or run .ci/run packages)")
	}
	return path
}
