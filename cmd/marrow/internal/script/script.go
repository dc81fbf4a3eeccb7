// Package script reads commands as people write them down: in notes, in
// tutorials, and in sessions copied from a terminal.
//
//	# A comment, which introduces the next command.
//	redis> set greeting "hello"    # the prompt is dropped
//	OK
//
// The reply that follows a pasted prompt is dropped too.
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
	Line    int    // counted from 1
	Comment string // the comment lines since the last step or blank line, joined
	Text    string // the command as written, without prompt or comment
	Args    []string
	Err     error // why the line has no Args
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
	reply = regexp.MustCompile(`^(\(|\d+[)#~] |("([^"\\]|\\.)*"|OK|PONG|QUEUED|none|string|list|set|zset|hash|stream)(\s+#.*)?$)`)
)

// Steps yields the commands of a script.
func Steps(text string) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		var comment []string
		number, replyDue := 0, false
		for line := range strings.Lines(text) {
			number++
			line = trim(line)
			switch {
			case line == "", strings.HasPrefix(line, "```"):
				comment = nil
			case line[0] == '#':
				comment = append(comment, trim(line[1:]))
			case replyDue && reply.MatchString(line):
			default:
				replyDue = prompt.MatchString(line)
				step := Parse(line)
				step.Line, step.Comment, comment = number, strings.Join(comment, " "), nil
				if step.Text != "" && !yield(step) {
					return
				}
			}
		}
	}
}

// trim drops white space, and the byte-order mark that is left in the middle
// when two files are joined.
func trim(line string) string {
	return strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
}
