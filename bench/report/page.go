package report

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/marrow/marrow/bench/harness"
)

// The generated part of benchmarks.md lies between these lines.
const (
	beginMark = "<!-- The suite writes from here. -->\n"
	endMark   = "<!-- The suite writes up to here. -->\n"
)

const missedMark = "**missed**"

// A Page is benchmarks.md in a folder of docs, less its generated part.
type Page struct{ dir, before, after string }

// OpenPage reads the page in dir.
func OpenPage(dir string) (*Page, error) {
	path := filepath.Join(dir, "benchmarks.md")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	before, rest, _ := strings.Cut(strings.ReplaceAll(string(text), "\r\n", "\n"), beginMark)
	_, after, ok := strings.Cut(rest, endMark)
	if !ok {
		return nil, fmt.Errorf("%s needs the line %q and then the line %q", path, beginMark, endMark)
	}
	return &Page{dir, before, after}, nil
}

// Write rewrites the page's headline figures. Beside it, it writes results.md, which
// has every figure, and the folder charts.
func (p *Page) Write(groups []harness.Group, a *harness.Archive) error {
	if err := os.MkdirAll(filepath.Join(p.dir, "charts"), 0o755); err != nil {
		return err
	}
	var results bytes.Buffer
	preface(&results, groups, a)
	for _, g := range groups {
		if err := p.section(&results, g, a.Results); err != nil {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(p.dir, "results.md"), results.Bytes(), 0o644); err != nil {
		return err
	}
	var page bytes.Buffer
	page.WriteString(p.before + beginMark)
	headlines(&page, groups, a)
	page.WriteString("\n" + endMark + p.after)
	return os.WriteFile(filepath.Join(p.dir, "benchmarks.md"), page.Bytes(), 0o644)
}

func preface(w io.Writer, groups []harness.Group, a *harness.Archive) {
	var runs []string
	for _, workload := range harness.Workloads(groups) {
		if r := a.Results[workload.Name]; r != nil {
			if run := fmt.Sprintf("`%s` on %s", r.Command, r.Date); !slices.Contains(runs, run) {
				runs = append(runs, run)
			}
		}
	}
	fmt.Fprint(w, "# Every benchmark result\n\nThe suite writes this page. [Benchmarks](benchmarks.md) has the headlines and the method.\n")
	fmt.Fprintf(w, "\nMachine: %s.\n\nTaken in `bench/` by %s.%s\n", a.Machine, strings.Join(runs, "; "), caveat(a.Size))
	fmt.Fprintf(w, "\n%s\nFor time and memory, a ratio over 1 is a row that the first column loses.\n", legend)
}

func (p *Page) section(w io.Writer, g harness.Group, results harness.Results) error {
	all := figures(g, results)
	if all.empty() {
		return nil
	}
	fmt.Fprintf(w, "\n## %s\n\n%s\n\n", g.Title, g.About)
	if svg := chart(g, results); svg != nil {
		if err := os.WriteFile(filepath.Join(p.dir, chartFile(g)), svg, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(w, "![%s: a chart of the table below](%s)\n\n", g.Title, chartFile(g))
	}
	if t := verdicts(g.Targets, results, missedMark); !t.empty() {
		t.markdown(w)
		fmt.Fprintln(w)
	}
	all.markdown(w)
	for _, line := range skips(g, results) {
		fmt.Fprintf(w, "\n%s\n", line)
	}
	return nil
}

func chartFile(g harness.Group) string { return "charts/" + g.Chart.File + ".svg" }
