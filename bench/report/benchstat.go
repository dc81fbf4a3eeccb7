package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/marrow/marrow/bench/harness"
)

// Benchstat writes every round's figures in Go's benchmark format.
// `benchstat -col /by FILE` puts the contenders side by side.
func Benchstat(w io.Writer, groups []harness.Group, a *harness.Archive) {
	m := a.Machine
	fmt.Fprintf(w, "goos: %s\ngoarch: %s\ncpu: %s\nsize: %s\n", m.OS, m.Arch, m.CPU, a.Size.Name)
	oneWord := strings.NewReplacer(", ", "_", " ", "_")
	for _, workload := range harness.Workloads(groups) {
		r := a.Results[workload.Name]
		if r == nil {
			continue
		}
		for _, s := range r.Series {
			name := oneWord.Replace(fmt.Sprintf("%s/%s/by=%s", workload.Name, s.Name, s.Contender))
			for _, v := range s.Values {
				fmt.Fprintf(w, "Benchmark%s%s-%d 1 %g %s\n", strings.ToUpper(name[:1]), name[1:], m.Cores, v, s.Unit)
			}
		}
	}
}
