package shell

import (
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// maxSubjects is how many of a command's keys are inspected.
const maxSubjects = 8

// A subject is a key that a command names.
type subject struct {
	key    string
	write  *explain.Write // nil if the command only reads
	window object.InspectArgs
	before *object.Inspection
}

// observe calls run, which carries out the command lines, and compares their
// keys before and after.
func (s *Session) observe(lines [][]string, run func()) Result {
	if !s.options.Explain {
		run()
		return Result{}
	}
	db, subjects := s.DB(), subjectsOf(lines)
	for i, sub := range subjects {
		if before, err := db.Inspect(sub.key, sub.window); err == nil && sub.write != nil {
			subjects[i].before = &before
		}
	}
	run()
	return s.compare(db, subjects)
}

func (s *Session) compare(db *object.DB, subjects []subject) (result Result) {
	s.written = nil
	for _, sub := range subjects {
		view, err := explain.Look(db, sub.key, sub.window)
		if err != nil {
			continue
		}
		// Of several keys, one that is new is the most worth seeing.
		if result.View == nil || sub.write != nil && sub.before == nil {
			result.View = view
		}
		if sub.write == nil {
			continue
		}
		view.Before, s.written = sub.before, append(s.written, view)
		if note := view.Change(*sub.write); note != "" {
			if len(subjects) > 1 {
				note = view.Name() + ": " + note
			}
			result.Notes = append(result.Notes, note)
		}
	}
	return result
}

func subjectsOf(lines [][]string) (subjects []subject) {
	for _, args := range lines {
		info, _ := command.Lookup(args...)
		keys := command.Keys(args...)
		for _, key := range keys[:min(len(keys), maxSubjects)] {
			i := slices.IndexFunc(subjects, func(s subject) bool { return s.key == key })
			if i < 0 && len(subjects) < maxSubjects {
				i, subjects = len(subjects), append(subjects, subject{key: key})
			}
			if i >= 0 && info.Writes {
				subjects[i].write = addWrite(subjects[i].write, info.Name, args)
			}
		}
	}
	return subjects
}

// addWrite adds one command to what is known of the writes to a key.
func addWrite(w *explain.Write, name string, args []string) *explain.Write {
	if w == nil {
		w = new(explain.Write)
	}
	switch name {
	case "SET", "SETEX", "PSETEX", "GETSET", "MSET", "RENAME", "COPY", "RESTORE", "SORT", "BITOP", "DEL", "UNLINK":
		w.Replaces = true
	case "SADD", "ZADD", "HSET", "HMSET", "HSETNX", "LPUSH", "RPUSH", "LPUSHX", "RPUSHX", "LSET":
		w.Values = append(w.Values, args[2:]...)
	case "SMOVE", "ZINCRBY", "LINSERT":
		w.Values = append(w.Values, args[len(args)-1])
	default:
		w.Replaces = w.Replaces || strings.HasSuffix(name, "STORE")
	}
	return w
}

// Look inspects a window of a key. If the command just before wrote to the key,
// and was watched through the same window, the view shows what changed.
func (s *Session) Look(key string, window object.InspectArgs) (*explain.View, error) {
	view, err := explain.Look(s.DB(), key, window)
	if err != nil {
		return nil, err
	}
	for _, w := range s.written {
		if w.Key == key && w.Window == window {
			view.Before = w.Before
		}
	}
	return view, nil
}
