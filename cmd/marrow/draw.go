package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
	"github.com/marrow/marrow/object"
)

const drawUsage = `
Usage: marrow draw [flags] [FILE [KEY]]

Runs a script, from standard input if FILE is - or left out, and writes a picture
of KEY as SVG. Without KEY it draws the key of the last command. What that command
changed is marked; end the script with EXPLAIN to choose a window or a search.

The seed is 100 unless given and the clock stands still, so the same script always
gives the same picture. If a command fails, nothing is written.`

var themes = map[string]draw.Theme{"auto": draw.Auto, "light": draw.Light, "dark": draw.Dark}

func runDraw(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("draw", flag.ContinueOnError)
	options := keyspaceFlags(flags)
	options.Seed, options.Explain, options.StopClock = new(uint64(lessons.Seed)), true, true
	output := flags.String("o", "", "write to `file`, not to standard output")
	themeName := flags.String("theme", "auto", "`colours`: light, dark, or auto to follow the viewer")
	only := flags.String("only", "", "draw just this `structure`, such as skiplist or dict")
	operands, err := parseFlags(flags, args, drawUsage, stdout)
	if err != nil {
		return err
	}
	theme, ok := themes[*themeName]
	switch {
	case !ok:
		return usagef("no theme is called %q; there are light, dark and auto", *themeName)
	case len(operands) > 2:
		return usagef("name one script and at most one key")
	case len(operands) == 0 && isTerminal(stdin):
		return usagef("name a script, or give one on standard input")
	case len(operands) > 0 && sameFile(operands[0], *output):
		return usagef("the picture would overwrite its script, %s", *output)
	}
	view, err := viewAfterScript(ctx, *options, operands, stderr)
	if err != nil {
		return err
	}
	picture := view.Picture()
	if picture.Panels, err = keepPanels(picture.Panels, *only); err != nil {
		return err
	}
	if *output != "" {
		return os.WriteFile(*output, []byte(picture.SVG(theme)), 0o666)
	}
	_, err = io.WriteString(stdout, picture.SVG(theme))
	return err
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// viewAfterScript runs the script that operands name, and looks at their key.
func viewAfterScript(ctx context.Context, options shell.Options, operands []string, stderr io.Writer) (*explain.View, error) {
	session, err := shell.New(options)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	console := &shell.Console{Session: session, Quiet: true}
	if err := runScripts(ctx, console, operands[:min(1, len(operands))], io.Discard, stderr); err != nil {
		return nil, err
	}
	switch last := console.Last; {
	case len(operands) == 2 && (last == nil || last.Key != operands[1]):
		return session.Find(operands[1], object.InspectArgs{})
	case last == nil:
		return nil, errors.New("the script leaves no key to draw")
	case last.Type == object.TypeNone:
		return last, nil
	default:
		return session.Find(last.Key, last.Window)
	}
}

// keepPanels returns the panels of one kind, or all if kind is empty.
func keepPanels(panels []draw.Panel, kind string) ([]draw.Panel, error) {
	var kinds []string
	for _, p := range panels {
		kinds = append(kinds, p.Kind)
	}
	if kind != "" && !slices.Contains(kinds, kind) {
		return nil, fmt.Errorf("the picture has no %q, only %s", kind, strings.Join(slices.Compact(kinds), " and "))
	}
	return slices.DeleteFunc(panels, func(p draw.Panel) bool { return kind != "" && p.Kind != kind }), nil
}
