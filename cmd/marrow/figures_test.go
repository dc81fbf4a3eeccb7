package main

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

var updateFigures = flag.Bool("update", false, "draw docs/figures again")

// Each figure is drawn from the script of the same name, whose first line is a
// comment with the command that draws it.
func TestFiguresAreFresh(t *testing.T) {
	dir := filepath.Join(testenv.Root(t), "docs", "figures")
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		name := filepath.Join(dir, strings.TrimSuffix(file.Name(), filepath.Ext(file.Name())))
		script, err := os.ReadFile(name + ".redis")
		require.NoError(t, err, "%s has no script", file.Name())
		if filepath.Ext(file.Name()) != ".redis" {
			continue
		}
		firstLine, _, _ := strings.Cut(string(script), "\n")
		command, ok := strings.CutPrefix(firstLine, "# marrow ")
		require.True(t, ok, "%s does not begin with its command", file.Name())

		var svg, stderr strings.Builder
		require.Zero(t, run(t.Context(), append(strings.Fields(command), name+".redis"), &svg, &stderr), stderr.String())
		if *updateFigures {
			require.NoError(t, os.WriteFile(name+".svg", []byte(svg.String()), 0o666))
		}
		committed, _ := os.ReadFile(name + ".svg")
		if strings.ReplaceAll(string(committed), "\r\n", "\n") != svg.String() {
			t.Errorf("%s.svg is stale: run go test ./cmd/marrow -run Figures -update", filepath.Base(name))
		}
	}
}
