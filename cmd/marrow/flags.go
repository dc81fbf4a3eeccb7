package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
)

// A usageError is a mistake in the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// parseFlags parses args, in which flags and operands may come in any order,
// and returns the operands. Asked for help, it prints usage and the flags to
// stdout and returns flag.ErrHelp.
func parseFlags(flags *flag.FlagSet, args []string, usage string, stdout io.Writer) ([]string, error) {
	flags.SetOutput(io.Discard)
	var operands []string
	for {
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			printUsage(stdout, usage, flags)
			return nil, err
		case err != nil:
			return nil, usageError(err.Error())
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

func printUsage(w io.Writer, usage string, flags *flag.FlagSet) {
	fmt.Fprintln(w, strings.TrimSpace(usage))
	heading := "\nFlags:\n"
	flags.VisitAll(func(f *flag.Flag) {
		operand, text := flag.UnquoteUsage(f)
		if f.DefValue != "" && f.DefValue != "false" && f.DefValue != "0" {
			text += " (default " + f.DefValue + ")"
		}
		dashes := "--"[:min(2, len(f.Name))]
		fmt.Fprintf(w, "%s  %-20s %s\n", heading, dashes+f.Name+" "+operand, text)
		heading = ""
	})
}

// parseGeneration reads the value of --redis. It returns 0 for the default.
func parseGeneration(s string) (int, error) {
	if generation, ok := map[string]int{"3": 3, "3.0": 3, "7": 0, "7.0": 0, "8": 8, "8.8": 8}[s]; ok {
		return generation, nil
	}
	return 0, errors.New("there are 3 and 8, and 7 is the default")
}
