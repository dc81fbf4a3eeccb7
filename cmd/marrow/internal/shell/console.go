package shell

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/script"
)

// A Console prints what a session's commands answer.
type Console struct {
	Session *Session
	Out     io.Writer // replies, notes and drawings
	Err     io.Writer // hints, and lines that could not be read
	Columns int
	Notes   bool // say what each write did inside
	Quiet   bool // print failures, to Err, and nothing else

	Failed bool          // some command has
	Last   *explain.View // what the latest command with a subject was about
}

// Script runs the commands in text. Messages refer to it by name. It stops early
// only for QUIT, the end of ctx, or output that cannot be written.
func (c *Console) Script(ctx context.Context, name, text string) error {
	for step := range script.Steps(text) {
		if ctx.Err() != nil || c.Session.Ended() {
			break
		}
		if err := c.print(c.Session.Step(ctx, step), fmt.Sprintf("%s: line %d: ", name, step.Line)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (c *Console) medium() draw.Medium {
	return draw.Medium{Language: c.Session.options.Language, Width: c.Columns}
}

func (c *Console) say(t lang.Text) string { return t.In(c.Session.options.Language) }

// print prints a result. where says which line a hint is about.
func (c *Console) print(r Result, where string) error {
	c.Failed = c.Failed || r.Failed
	if r.View != nil {
		c.Last = r.View
	}
	var lines []string
	if r.Text != "" {
		lines = append(lines, r.Text)
	}
	if c.Notes {
		for _, note := range r.Notes {
			lines = append(lines, "# "+c.say(note))
		}
	}
	switch {
	case r.Drawn && r.Framed:
		lines = append(lines, r.View.Film(c.medium()))
	case r.Drawn:
		lines = append(lines, r.View.Report(c.medium()))
	}
	if lines != nil && !c.Quiet {
		if _, err := fmt.Fprintln(c.Out, strings.Join(lines, "\n")); err != nil {
			return err
		}
	}
	if r.Failed && c.Quiet && r.Text != "" {
		fmt.Fprintln(c.Err, where+r.Text)
	}
	if r.Hint != "" {
		fmt.Fprintln(c.Err, where+r.Hint)
	}
	if r.Doubt != nil {
		fmt.Fprintln(c.Err, where+c.say(r.Doubt))
	}
	return nil
}

// paragraph prints prose as a comment, wrapped to the terminal.
func (c *Console) paragraph(text string) {
	for _, line := range draw.Wrap(text, c.Columns-2) {
		fmt.Fprintln(c.Out, "# "+line)
	}
}

// Teach runs one step of a lesson: its words, its commands, and a drawing of what
// it is about.
func (c *Console) Teach(ctx context.Context, step lessons.Step) error {
	fmt.Fprintln(c.Out)
	c.paragraph(c.say(step.Text))
	results := c.Session.Teach(ctx, step)
	for i, result := range results {
		fmt.Fprintln(c.Out, "> "+step.Commands[i].Brief())
		if err := c.print(result, ""); err != nil {
			return err
		}
	}
	last := results[len(results)-1]
	if last.Drawn || last.View == nil {
		return nil
	}
	_, err := io.WriteString(c.Out, last.View.Story(c.medium()))
	return err
}
