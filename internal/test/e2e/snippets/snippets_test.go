// Package snippets_test compiles every Go block in the docs. It is in this
// module because some of them use go-redis.
package snippets_test

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

const marrow = "github.com/marrow/marrow/"

// A snippet may use these without importing them.
var packages = []string{
	"bytes", "context", "errors", "fmt", "io", "log", "net", "net/http", "os", "strconv", "strings", "testing", "time",
	marrow + "object", marrow + "object/command", marrow + "object/server",
	marrow + "dict", marrow + "skiplist", marrow + "ziplist", "github.com/redis/go-redis/v9",
}

var goBlock = regexp.MustCompile("(?ms)^ *```go\n(.*?)^ *```$")

// program returns a snippet as a file. One that is not a file already is a list
// of statements, in a function that has ks, ctx and t, and returns an error.
func program(t *testing.T, snippet string) string {
	if regexp.MustCompile(`(?m)^package \w+$`).MatchString(snippet) {
		return snippet
	}
	head := "func _(ks *object.Keyspace, ctx context.Context, t *testing.T) error {{\n" + snippet
	file, err := parser.ParseFile(token.NewFileSet(), "", "package p\n"+head+"}}", parser.SkipObjectResolution)
	require.NoError(t, err, snippet)

	var imports, uses strings.Builder
	for _, pkg := range packages {
		name := strings.TrimPrefix(path.Base(strings.TrimSuffix(pkg, "/v9")), "go-")
		if regexp.MustCompile(`\b` + name + `\.[A-Z]`).MatchString(head) {
			fmt.Fprintf(&imports, "import %q\n", pkg)
		}
	}
	// A snippet may name a result just to show what it is.
	for _, stmt := range file.Decls[0].(*ast.FuncDecl).Body.List[0].(*ast.BlockStmt).List {
		if assign, ok := stmt.(*ast.AssignStmt); ok && assign.Tok == token.DEFINE {
			for _, name := range assign.Lhs {
				if name := name.(*ast.Ident).Name; name != "_" {
					fmt.Fprintf(&uses, "_ = %s\n", name)
				}
			}
		}
	}
	return "package p\n" + imports.String() + head + uses.String() + "}\nreturn nil\n}\n"
}

// compile builds each source as a package of its own, which exists only in an overlay.
func compile(t *testing.T, sources map[string]string) ([]byte, error) {
	here, err := os.Getwd()
	require.NoError(t, err)
	tmp, replace := t.TempDir(), map[string]string{}
	args := []string{"list", "-export", "-overlay", filepath.Join(tmp, "overlay.json")}
	for name, source := range sources {
		replace[filepath.Join(here, name, "snippet.go")] = filepath.Join(tmp, name+".go")
		require.NoError(t, os.WriteFile(filepath.Join(tmp, name+".go"), []byte(source), 0o600))
		args = append(args, "./"+name)
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(args[3], overlay, 0o600))
	return exec.Command("go", args...).CombinedOutput()
}

func TestEverySnippetCompiles(t *testing.T) {
	sources := map[string]string{}
	for page, text := range testenv.Docs(t) {
		for i, block := range goBlock.FindAllStringSubmatch(text, -1) {
			sources[fmt.Sprint(strings.NewReplacer("/", "-", ".md", "-").Replace(page), i+1)] = program(t, block[1])
		}
	}
	require.Contains(t, sources, "README-1")
	output, err := compile(t, sources)
	require.NoError(t, err, "%s", output)
}

func TestAWrongSnippetDoesNot(t *testing.T) {
	output, err := compile(t, map[string]string{"wrong": program(t, "ks.Sett(`k`, `v`)\n")})
	require.Error(t, err)
	require.Contains(t, string(output), "ks.Sett undefined")
}
