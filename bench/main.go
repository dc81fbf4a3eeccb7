// Bench measures Marrow beside its peers, and says which of its targets hold.
//
//	go run .                        everything, at full size
//	go run . -quick -run strings    some workloads, at 1/16 of it
//
// docs/benchmarks.md has the method and the figures, and README.md the flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/report"
	"github.com/marrow/marrow/bench/workload"
)

func main() {
	harness.ServeTrial(workload.All())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	groups := workload.All()
	c, err := parseFlags(args, stderr)
	if err != nil {
		return err
	}
	chosen, err := c.choose(harness.Workloads(groups))
	if err != nil {
		return err
	}
	if c.list {
		for _, w := range chosen {
			fmt.Fprintln(stdout, w.Name)
		}
		return nil
	}
	// Whatever can be refused is refused before the long part.
	var page *report.Page
	if c.docs != "" {
		if page, err = report.OpenPage(c.docs); err != nil {
			return err
		}
	}
	if err := c.makeFolders(); err != nil {
		return err
	}
	saved, err := harness.OpenArchive(c.archivePath(), harness.ThisMachine(redis.Versions()), c.Size)
	if err != nil {
		return err
	}
	if page != nil {
		if c.saved {
			chosen = nil
		}
		if err := c.adoptPublished(saved, harness.Workloads(groups), chosen); err != nil {
			return err
		}
	}

	shown, failures := saved, error(nil)
	if !c.saved {
		shown, failures = measure(ctx, c, chosen, saved)
	} else if len(saved.Results) == 0 {
		return fmt.Errorf("%s has no results from this machine", c.archivePath())
	}
	if c.benchstat {
		report.Benchstat(stdout, groups, shown)
	} else {
		report.Text(stdout, groups, shown)
	}
	if page == nil || failures != nil {
		return failures
	}
	return errors.Join(page.Write(groups, saved), saved.Save(c.publishedPath()))
}

// measure runs the workloads and returns their results. It saves each as it
// comes, so that an interrupted run loses only the one in hand.
func measure(ctx context.Context, c *config, workloads []harness.Workload, saved *harness.Archive) (*harness.Archive, error) {
	fresh := &harness.Archive{Machine: saved.Machine, Size: saved.Size, Results: harness.Results{}}
	var failures []error
	for i, w := range workloads {
		fmt.Fprintf(c.Progress, "%2d/%d %-28s ", i+1, len(workloads), w.Name)
		result, err := harness.Run(ctx, w, c.Options)
		if ctx.Err() != nil {
			return fresh, errors.New("interrupted")
		}
		if err == nil {
			result.Command = c.command
			fresh.Results[w.Name] = result
			if c.worthSaving() {
				saved.Results[w.Name] = result
				err = saved.Save(c.archivePath())
			}
		}
		failures = append(failures, err)
	}
	return fresh, errors.Join(failures...)
}

func (c *config) archivePath() string { return filepath.Join(c.results, c.Size.Name+".json") }

func (c *config) makeFolders() error {
	if c.Profiles != "" {
		if err := os.MkdirAll(c.Profiles, 0o755); err != nil {
			return err
		}
	}
	return os.MkdirAll(c.results, 0o755)
}
