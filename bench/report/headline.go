package report

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/marrow/marrow/bench/harness"
)

// headlines writes the generated part of benchmarks.md.
func headlines(w io.Writer, groups []harness.Group, a *harness.Archive) {
	fmt.Fprintf(w, "\nMachine: %s.%s\n", a.Machine, caveat(a.Size))
	var titles []string
	for _, g := range groups {
		if title := g.Headline.Table; title != "" && !slices.Contains(titles, title) {
			titles = append(titles, title)
			headline(w, title, groups, a.Results)
		}
	}

	var missed []harness.Target
	for _, g := range groups {
		for _, target := range g.Targets {
			if !target.Judge(a.Results).Holds {
				missed = append(missed, target)
			}
		}
	}
	fmt.Fprintf(w, "\n## Targets\n\n%s\n", tally(groups, a.Results))
	if t := verdicts(missed, a.Results, missedMark); !t.empty() {
		fmt.Fprint(w, "These do not:\n\n")
		t.markdown(w)
	}
}

// headline writes one table, with the rows and then the charts of the groups that share it.
func headline(w io.Writer, title string, groups []harness.Group, results harness.Results) {
	t := table{{"row", "Marrow", "beside", "ratio", "target"}}
	var charts string
	for _, g := range groups {
		if g.Headline.Table != title {
			continue
		}
		for _, row := range g.Headline.Rows {
			if v := row.Judge(results); v.Measured() {
				t = append(t, headlineRow(row, v))
			}
		}
		if g.Headline.WithChart && chart(g, results) != nil {
			charts += fmt.Sprintf("\n![%s, beside each peer](%s)\n", g.Title, chartFile(g))
		}
	}
	if !t.empty() {
		fmt.Fprintf(w, "\n## %s\n\n", title)
		t.withoutEmptyColumns().markdown(w)
		fmt.Fprint(w, charts)
	}
}

func headlineRow(row harness.Target, v harness.Verdict) []string {
	ratio, bound := "", row.Bound
	if !math.IsNaN(v.Theirs) {
		ratio = number(v.Ours/v.Theirs) + " ×"
	}
	if bound != "" && !v.Holds {
		bound += ", " + missedMark
	}
	return []string{row.Name, number(v.Ours) + " " + string(v.Unit), besideCell(v), ratio, bound}
}

func (t table) withoutEmptyColumns() table {
	kept := make(table, len(t))
	for column := range t[0] {
		if slices.ContainsFunc(t[1:], func(row []string) bool { return row[column] != "" }) {
			for i, row := range t {
				kept[i] = append(kept[i], row[column])
			}
		}
	}
	return kept
}
