// Package script reads commands as people write them down: in notes, in
// tutorials, and in sessions copied from a terminal.
//
//	# A comment.
//	redis> set greeting "hello"    # the prompt is dropped
//	OK
//
// The reply that follows a pasted prompt is not run. It is kept with its command,
// to be compared with what Marrow answers.
package script

import (
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/textfile"
)

// MaxSize is the size of the largest script, in bytes.
const MaxSize = 256 << 20

// A Step is one line that is meant as a command.
type Step struct {
	Line int    // counted from 1
	Text string // the command as written, without prompt or comment
	Args []string
	Err  error // why the line has no Args

	Prompted bool     // it was pasted with a prompt, so a reply may follow
	Reply    []string // the lines of that reply
}

// Read returns all that r holds as UTF-8 text, whichever Unicode encoding and
// line ends it was saved with.
func Read(r io.Reader) (string, error) {
	b, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return "", err
	}
	if len(b) > MaxSize {
		return "", fmt.Errorf("a script may have at most %d MiB", MaxSize>>20)
	}
	return textfile.Decode(b)
}

var (
	// prompt matches "redis>", "127.0.0.1:6379[2](TX)>", ">" and their kin.
	prompt = regexp.MustCompile(`^(redis |not )?[\w.:/\[\]-]*(\((TX|subscribed mode)\))?>`)

	// reply matches a line that redis-cli prints and that no command resembles.
	reply = regexp.MustCompile(`^(\(|\d+[)#~] |\.\.\.|…|[a-z][a-z0-9_]*:|(Background|Value at:)|` +
		`("([^"\\]|\\.)*"|-?[\d.]+|OK|PONG|QUEUED|none|string|list|set|zset|hash|stream)(\s+(#|//).*)?$)`)
)

// IsReply reports whether a line that follows a pasted prompt's command is part
// of its reply.
func IsReply(line string) bool {
	line = trim(line)
	return reply.MatchString(line) && !prompt.MatchString(line)
}

// Steps yields the commands of a script.
func Steps(text string) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		var step Step // held back until its reply is whole
		number := 0
		for line := range strings.Lines(text) {
			number++
			switch line = trim(line); {
			case line == "", line[0] == '#', strings.HasPrefix(line, "```"):
			case step.Prompted && IsReply(line):
				step.Reply = append(step.Reply, line)
			case step.Text != "" && !yield(step):
				return
			default:
				step = Parse(line)
				step.Line = number
			}
		}
		if step.Text != "" {
			yield(step)
		}
	}
}

// trim drops white space, and the byte-order mark that is left in the middle
// when two files are joined.
func trim(line string) string {
	return strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
}
