package project

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

const module = "github.com/marrow/marrow/"

var structures = []string{"sds", "adlist", "dict", "skiplist", "intset", "ziplist", "quicklist", "listpack", "rax", "hll", "stream"}

// layer orders the packages. None imports from a layer above its own.
func layer(pkg string) int {
	switch {
	case strings.HasPrefix(pkg, "cmd/"), strings.HasPrefix(pkg, "examples/"):
		return 4
	case strings.HasPrefix(pkg, "object/server"):
		return 3
	// The shell and the tests both print replies, and two tests draw random commands.
	case strings.HasPrefix(pkg, "object/command"), pkg == "internal/replytext", pkg == "internal/test/differential":
		return 2
	case pkg == "object":
		return 1
	}
	return 0
}

// allowed reports whether pkg may import another, given what that imports.
func allowed(pkg, imported string, graph map[string][]string) bool {
	ours, isOurs := strings.CutPrefix(imported, module)
	switch {
	case imported == "C":
		return false
	case imported == "unsafe":
		return pkg == "internal/engine" || pkg == "skiplist" || pkg == "internal/base/alias"
	case !strings.Contains(strings.Split(imported, "/")[0], "."):
		return true
	case !isOurs:
		return imported == "golang.org/x/exp/constraints" ||
			imported == "github.com/gofrs/flock" && pkg == "internal/disk/journal" ||
			strings.HasPrefix(imported, "github.com/yuin/gopher-lua") && pkg == "internal/lua" ||
			imported == "golang.org/x/term" && strings.HasPrefix(pkg, "cmd/") ||
			isForTests(pkg)
	case isForTests(ours):
		return isForTests(pkg)
	case isForTests(pkg):
		return true
	case ours == "internal/lua":
		return pkg == "object/command"
	case pkg == "quicklist" && slices.Contains([]string{"adlist", "ziplist", "listpack", "internal/packed"}, ours),
		pkg == "stream" && (ours == "rax" || ours == "listpack"):
		return true
	case slices.Contains(structures, pkg):
		return isLeaf(ours, graph)
	}
	return layer(ours) <= layer(pkg)
}

// isForTests reports whether only tests may import pkg.
func isForTests(pkg string) bool {
	return strings.HasPrefix(pkg, "internal/") && (strings.HasSuffix(pkg, "test") || pkg == "internal/test/testenv")
}

// isLeaf reports whether pkg is internal and knows of no structure.
func isLeaf(pkg string, graph map[string][]string) bool {
	return strings.HasPrefix(pkg, "internal/") && !slices.ContainsFunc(graph[pkg], func(imported string) bool {
		ours, isOurs := strings.CutPrefix(imported, module)
		return isOurs && !isLeaf(ours, graph)
	})
}

// importGraph lists what each package of the root module imports, tests aside.
func importGraph(t *testing.T) map[string][]string {
	root, graph := os.DirFS(testenv.Root(t)), map[string][]string{}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name == "bench" || name == "internal/test/e2e" || name == ".git" && entry.IsDir() || entry.Name() == "testdata":
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, name)
		require.NoError(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		require.NoError(t, err)
		for _, spec := range file.Imports {
			imported, err := strconv.Unquote(spec.Path.Value)
			require.NoError(t, err)
			graph[path.Dir(name)] = append(graph[path.Dir(name)], imported)
		}
		return nil
	}))
	return graph
}

func TestImportsPointOneWay(t *testing.T) {
	graph := importGraph(t)
	require.Contains(t, graph["quicklist"], module+"ziplist")
	for pkg, imports := range graph {
		for _, imported := range imports {
			assert.True(t, allowed(pkg, imported, graph), "%s may not import %s", pkg, imported)
		}
	}
}

func TestTheRulesForbidWhatTheyShould(t *testing.T) {
	graph := importGraph(t)
	for _, pair := range [][2]string{
		{"object", module + "object/command"},
		{"object/command", module + "object/server"},
		{"internal/disk/rdb", module + "object"},
		{"dict", module + "sds"},
		{"dict", module + "internal/disk/rdb"},
		{"object", module + "internal/test/testenv"},
		{"object", "golang.org/x/term"},
		{"sds", "github.com/stretchr/testify/require"},
		{"ziplist", "unsafe"},
		{"object", module + "internal/lua"},
		{"object/command", "github.com/yuin/gopher-lua"},
		{"internal/lua", module + "object"},
	} {
		assert.False(t, allowed(pair[0], pair[1], graph), "%s importing %s", pair[0], pair[1])
	}
}
