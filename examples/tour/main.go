// Tour counts and indexes the words of a text with Redis's five basic types,
// and shows the keys changing their encodings as they grow.
//
//	go run ./examples/tour                    the source of Go's net/http
//	go run ./examples/tour FILE-OR-FOLDER...  any text
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/marrow/marrow/object"
)

func main() {
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: tour [FILE-OR-FOLDER...]")
		fmt.Fprintln(os.Stderr, "Counts and indexes the words of a text: by default, the source of Go's net/http.")
	}
	flag.Parse()
	if err := run(flag.Args(), os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "tour:", printable(err.Error()))
		os.Exit(1)
	}
}

func run(paths []string, out, notes io.Writer) error {
	if len(paths) == 0 {
		path, err := goSource()
		if err != nil {
			return err
		}
		fmt.Fprintln(notes, "Reading", printable(path))
		paths = []string{path}
	}

	ks, err := object.NewKeyspace(object.WithSeed(1)) // so that the memory used is the same each run
	if err != nil {
		return err
	}
	defer ks.Close()

	ix := newIndex(ks, out)
	for _, path := range paths {
		if err := readTexts(path, ix.addText, notes); err != nil {
			return err
		}
	}
	if ix.words == 0 {
		return errors.New("found no words")
	}
	return report(ks, out)
}
