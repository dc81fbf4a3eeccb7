package shell

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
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

// Step runs a line of a script, or says why it cannot be read.
func (s *Session) Step(ctx context.Context, step script.Step) Result {
	if step.Err != nil {
		return Result{Failed: true, Hint: step.Err.Error()}
	}
	return s.Run(ctx, step.Args)
}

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
			lines = append(lines, "# "+note)
		}
	}
	if r.Drawn {
		lines = append(lines, r.View.Text(c.Columns))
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
	return nil
}

// paragraph prints prose as a comment, wrapped to the terminal.
func (c *Console) paragraph(text string) {
	for _, line := range draw.Wrap(text, c.Columns-2) {
		fmt.Fprintln(c.Out, "# "+line)
	}
}

// Teach runs one step of a lesson: its comment, its command, and a drawing of
// the key that it wrote.
func (c *Console) Teach(ctx context.Context, step script.Step) error {
	fmt.Fprintln(c.Out)
	c.paragraph(step.Comment)
	fmt.Fprintln(c.Out, "> "+step.Text[:min(len(step.Text), c.Columns-3)]+ellipsis(len(step.Text) > c.Columns-3))
	result := c.Session.Step(ctx, step)
	if err := c.print(result, ""); err != nil || result.Drawn || len(c.Session.written) == 0 || result.View == nil {
		return err
	}
	_, err := io.WriteString(c.Out, result.View.Picture().Text(c.Columns))
	return err
}

func ellipsis(cut bool) string {
	if cut {
		return "…"
	}
	return ""
}
