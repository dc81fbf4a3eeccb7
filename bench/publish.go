package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/marrow/marrow/bench/harness"
)

// publishedPath is where the results behind the docs' figures are kept, so that a
// fresh checkout can run a few workloads again and leave the others as they are.
func (c *config) publishedPath() string { return filepath.Join(c.docs, "results.json") }

// adoptPublished adds to saved the published results that it lacks, or has older. Those
// of another machine or size cannot be mixed in, so all of them must be replaced.
func (c *config) adoptPublished(saved *harness.Archive, all, toRun []harness.Workload) error {
	published, err := harness.ReadArchive(c.publishedPath())
	if err != nil {
		return err
	}
	for _, w := range all {
		theirs, ours := published.Results[w.Name], saved.Results[w.Name]
		switch {
		case theirs == nil:
		case published.Machine == saved.Machine && published.Size == saved.Size:
			if ours == nil || ours.Date < theirs.Date {
				saved.Results[w.Name] = theirs
			}
		case ours == nil && !slices.ContainsFunc(toRun, func(r harness.Workload) bool { return r.Name == w.Name }):
			return fmt.Errorf("%s is of another machine or size (%s; %s), so %s must be run too: leave out -run and -saved",
				c.publishedPath(), published.Machine, published.Size.Name, w.Name)
		}
	}
	return nil
}
