package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/redis"
)

type config struct {
	harness.Options
	run, with              regexp.Regexp
	list, saved, benchstat bool
	docs, results          string
	command                string // as it would be typed
}

func parseFlags(args []string, stderr io.Writer) (*config, error) {
	c := &config{Options: harness.Options{Size: harness.Full, Progress: stderr}, command: "go run ."}
	for _, arg := range args {
		if strings.ContainsAny(arg, " |^$*?()[]\\") {
			arg = "'" + arg + "'"
		}
		c.command += " " + arg
	}
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(stderr)
	everything := regexp.MustCompile("")
	f.TextVar(&c.run, "run", everything, "run only the workloads that match `regexp`")
	f.TextVar(&c.with, "with", everything, "run only the first contender and those that match `regexp`, and save nothing")
	quick := f.Bool("quick", false, "use 1/16 of the items, and at most three rounds")
	tiny := f.Bool("tiny", false, "run everything once with very few items, to see that it works")
	f.IntVar(&c.Rounds, "rounds", 0, "run `n` rounds of each workload, in place of its own number")
	f.BoolVar(&c.list, "list", false, "list the workloads")
	f.BoolVar(&c.saved, "saved", false, "run nothing, and report every saved result")
	f.BoolVar(&c.benchstat, "benchstat", false, "print benchstat's format in place of tables")
	f.StringVar(&c.Profiles, "cpuprofile", "", "write a CPU profile of each workload's first contender into `folder`, and save nothing")
	f.StringVar(&c.docs, "docs", "", "write every saved result into benchmarks.md, results.md, results.json and charts/ in `folder`")
	f.StringVar(&c.results, "results", "results", "keep the latest result of each workload in `folder`")
	for _, p := range []redis.Peer{redis.Redis8, redis.Valkey} {
		// By way of the environment, it reaches each trial's process.
		f.Func(p.Flag, "find "+p.Name+" in `folder`, in place of $"+p.Variable, func(dir string) error {
			err := os.Setenv(p.Variable, dir)
			if path, _ := p.Find(); path == "" {
				return errors.New("the folder has no server")
			}
			return err
		})
	}
	if err := f.Parse(args); err != nil {
		return nil, err
	}
	switch {
	case f.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q: choose workloads with -run", f.Arg(0))
	case c.Rounds < 0:
		return nil, errors.New("-rounds is negative")
	case c.docs != "" && !c.worthSaving():
		return nil, errors.New("-docs needs saved results, and -with and -cpuprofile save none")
	case *quick && *tiny:
		return nil, errors.New("choose one of -quick and -tiny")
	case *quick:
		c.Size = harness.Quick
	case *tiny:
		c.Size = harness.Tiny
	}
	return c, nil
}

// worthSaving reports whether every contender runs, and runs unhindered.
func (c *config) worthSaving() bool { return c.with.String() == "" && c.Profiles == "" }

// choose returns the workloads and contenders that the flags ask for.
func (c *config) choose(all []harness.Workload) ([]harness.Workload, error) {
	var chosen []harness.Workload
	for _, w := range all {
		if c.run.MatchString(w.Name) {
			subject := w.Contenders[0].Name
			w.Contenders = slices.DeleteFunc(slices.Clone(w.Contenders), func(other harness.Contender) bool {
				return other.Name != subject && !c.with.MatchString(other.Name)
			})
			chosen = append(chosen, w)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no workload matches %q: -list shows them", &c.run)
	}
	return chosen, nil
}
