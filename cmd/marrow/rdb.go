package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/marrow/marrow/internal/disk/rdb"
)

const rdbUsage = `
Usage: marrow rdb [flags] FILE

Report what is in an RDB file that Redis, Valkey or Marrow wrote: keys and bytes
by type and encoding, the biggest keys, and any that Marrow cannot load. Bytes are
those in the file, not those that the keys would take in memory. FILE may be
gzipped, or - for standard input.`

// maxBiggest keeps the report's memory bounded.
const maxBiggest = 10_000

func runRDB(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("rdb", flag.ContinueOnError)
	asJSON := flags.Bool("json", false, "print JSON instead of tables")
	top := flags.Int("top", 10, "list the `N` biggest keys")
	operands, err := parseFlags(flags, args, rdbUsage, stdout)
	switch {
	case err != nil:
		return err
	case len(operands) != 1:
		return usagef("rdb takes one file, and was given %d", len(operands))
	case *top < 0 || *top > maxBiggest:
		return usagef("--top must be from 0 to %d", maxBiggest)
	}

	file := os.Stdin
	if operands[0] != "-" {
		if file, err = os.Open(operands[0]); err != nil {
			return err
		}
		defer file.Close()
	}
	census, err := takeCensus(withProgress(ctx, file, stderr), *top)
	if errors.Is(err, rdb.ErrAppendOnly) {
		err = fmt.Errorf("%w; marrow serve --load replays it", err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", operands[0], err)
	}
	if *asJSON {
		return census.printJSON(stdout)
	}
	return census.printTables(stdout)
}

// progressStep is the least that is read between two lines of progress.
const progressStep = 32 << 20

// A progressReader says how far a long read has got, and ends it with its context.
type progressReader struct {
	ctx        context.Context
	src        io.Reader
	out        io.Writer
	size       int64 // 0 if unknown
	read, told int64
}

func withProgress(ctx context.Context, file *os.File, out io.Writer) io.Reader {
	p := &progressReader{ctx: ctx, src: file, out: out}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		p.size = info.Size()
	}
	return p
}

func (p *progressReader) Read(b []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.src.Read(b)
	if p.read += int64(n); p.read-p.told >= max(progressStep, p.size/50) {
		p.told = p.read
		if p.size > 0 {
			fmt.Fprintf(p.out, "read %d of %d MiB\n", p.read>>20, p.size>>20)
		} else {
			fmt.Fprintf(p.out, "read %d MiB\n", p.read>>20)
		}
	}
	return n, err
}
