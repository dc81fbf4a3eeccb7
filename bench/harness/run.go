package harness

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"
)

// Options say how to run a workload.
type Options struct {
	Size     Size
	Rounds   int       // 0 for the workload's own number
	Profiles string    // a folder for a CPU profile of the subject, or ""
	Progress io.Writer // gets a line for each workload, as it goes
}

// Run runs the rounds of a workload. Each round begins with the next
// contender, so that none always follows the same other.
func Run(ctx context.Context, w Workload, opts Options) (*Result, error) {
	start := time.Now()
	result := &Result{Date: start.UTC().Format(time.DateOnly), Skipped: map[string]string{}}
	for round := range opts.rounds(w) {
		for i := range w.Contenders {
			turn := (round + i) % len(w.Contenders)
			if most := w.Contenders[turn].MaxRounds; most > 0 && round >= most && opts.Rounds == 0 {
				continue
			}
			o := order{Workload: w.Name, Contender: w.Contenders[turn].Name, Size: opts.Size}
			if turn == 0 && opts.Profiles != "" {
				o.Profile = filepath.Join(opts.Profiles, strings.ReplaceAll(w.Name, "/", "-")+".prof")
			}
			out, err := spawn(ctx, o)
			if err != nil {
				fmt.Fprintln(opts.Progress, " failed")
				return nil, fmt.Errorf("%s, %s: %w", w.Name, o.Contender, err)
			}
			result.add(o.Contender, out)
			fmt.Fprint(opts.Progress, ".")
		}
		fmt.Fprint(opts.Progress, " ")
	}
	result.Seconds = time.Since(start).Seconds()
	fmt.Fprintf(opts.Progress, "%.1f s\n", result.Seconds)
	return result, nil
}

func (opts Options) rounds(w Workload) int {
	switch {
	case opts.Rounds > 0:
		return opts.Rounds
	case opts.Size.MaxRounds > 0:
		return min(w.Rounds, opts.Size.MaxRounds)
	}
	return w.Rounds
}
