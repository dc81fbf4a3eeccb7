package main

import (
	"context"
	"flag"
	"io"
)

func runShell(_ context.Context, args []string, stdout, _ io.Writer) error {
	flags := flag.NewFlagSet("shell", flag.ContinueOnError)
	if _, err := parseFlags(flags, args, "Usage: marrow [flags] [FILE...]", stdout); err != nil {
		return err
	}
	return usagef("this build has no shell")
}
