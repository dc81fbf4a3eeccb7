package shell

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/sds"
)

// A builtin is a command of the shell's own. It runs at once, even after MULTI.
type builtin struct {
	name, syntax, summary string
	run                   func(s *Session, args []string) (Result, error)
}

func builtins() []builtin {
	return []builtin{
		{"EXPLAIN", "key [FROM n] [COUNT n] [SEARCH member]", "Show how a key is stored, and why.", (*Session).explain},
		{"REHASH", "key [buckets]", "Move the rehash of a key's dict on, by one bucket unless told.", (*Session).rehash},
		{"LIMITS", "[DEFAULT | REDIS30 | name value]", "Show or change the limits at which encodings convert.", (*Session).limits},
		{"ADVANCE", "seconds", "Move the clock forward.", (*Session).advance},
		{"SDS", "NEW text | APPEND text | TRIM bytes | RANGE start stop | CLEAR | SHRINK", "Work on a scratch SDS, as no Redis command shortens one.", (*Session).editScratch},
		{"LESSON", "[name]", "List the lessons, or take one at the prompt.", (*Session).listLessons},
		{"HELP", "[command | @group]", "Describe a command, or list a group of them.", (*Session).help},
		{"EXIT", "", "Leave, as QUIT does.", (*Session).exit},
	}
}

func findBuiltin(name string) (builtin, bool) {
	all := builtins()
	if i := slices.IndexFunc(all, func(b builtin) bool { return strings.EqualFold(b.name, name) }); i >= 0 {
		return all[i], true
	}
	return builtin{}, false
}

var errSyntax = errors.New("syntax error")

func (s *Session) runBuiltin(b builtin, args []string) Result {
	result, err := b.run(s, args)
	if err == nil {
		return result
	}
	result = Result{Text: "(error) ERR " + err.Error(), Failed: true}
	if errors.Is(err, errSyntax) {
		result.Hint = usage(b.name, b.syntax)
	}
	return result
}

// quoted returns a user's word in a form that is safe to put in a message.
func quoted(word string) string { return "'" + draw.Label([]byte(word), 40) + "'" }

func parseCount(word string) (int, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%s is not a whole number from 0 up", quoted(word))
	}
	return n, nil
}

func (s *Session) explain(args []string) (Result, error) {
	if len(args)%2 != 1 {
		return Result{}, errSyntax
	}
	var window object.InspectArgs
	for option := range slices.Chunk(args[1:], 2) {
		var err error
		switch strings.ToUpper(option[0]) {
		case "FROM":
			window.From, err = parseCount(option[1])
		case "COUNT":
			window.Count, err = parseCount(option[1])
		case "SEARCH":
			window.Search, window.Member = true, option[1]
		default:
			err = errSyntax
		}
		if err != nil {
			return Result{}, err
		}
	}
	view, err := s.Find(args[0], window)
	return Result{View: view, Drawn: true}, err
}

// Find is [Session.Look], with an error in the user's terms if the key or the
// member that is searched for is not there.
func (s *Session) Find(key string, window object.InspectArgs) (*explain.View, error) {
	view, err := s.Look(key, window)
	switch {
	case errors.Is(err, object.ErrNotFound):
		return nil, fmt.Errorf("no such key %s", quoted(key))
	case err != nil:
		return nil, err
	case window.Search && view.Skiplist == nil:
		return nil, fmt.Errorf("only a skiplist has a search path, and %s is encoded as %s", quoted(key), view.Encoding)
	case window.Search && view.Path == nil:
		return nil, fmt.Errorf("%s has no member %s", quoted(key), quoted(window.Member))
	}
	return view, nil
}

func (s *Session) rehash(args []string) (Result, error) {
	if len(args) == 1 {
		args = []string{args[0], "1"}
	}
	if len(args) != 2 {
		return Result{}, errSyntax
	}
	buckets, err := parseCount(args[1])
	if err != nil {
		return Result{}, err
	}
	before, err := s.Find(args[0], object.InspectArgs{})
	if err != nil {
		return Result{}, err
	}
	if !before.Rehashing() {
		return Result{Text: "OK", Hint: "That key has no rehash under way.", View: before}, nil
	}
	// In a big table, watch the screenful in which the rehash index lies.
	screenful := len(before.Dict.Tables[0].Buckets)
	window := object.InspectArgs{From: before.Dict.RehashIndex / screenful * screenful}
	if before, err = s.Find(before.Key, window); err != nil {
		return Result{}, err
	}
	if _, err := s.DB().Rehash(before.Key, buckets); err != nil {
		return Result{}, err
	}
	result := s.compare(s.DB(), []subject{{before.Key, new(explain.Write), window, &before.Inspection}})
	result.Text = "OK"
	return result, nil
}

// maxAdvance keeps the clock's offset within a Duration.
const maxAdvance = 200 * 365 * 24 * time.Hour

func (s *Session) advance(args []string) (Result, error) {
	if len(args) != 1 {
		return Result{}, errSyntax
	}
	seconds, err := strconv.ParseFloat(args[0], 64)
	room := maxAdvance - time.Duration(s.advanced.Load())
	if valid := err == nil && seconds >= 0 && seconds <= room.Seconds(); !valid {
		return Result{}, fmt.Errorf("%s is not a number of seconds from 0 to %.0f", quoted(args[0]), room.Seconds())
	}
	s.advanced.Add(int64(seconds * float64(time.Second)))
	return Result{Text: "OK"}, nil
}

func (s *Session) editScratch(args []string) (Result, error) {
	if len(args) == 0 {
		return Result{}, errSyntax
	}
	const window = 96
	before := &object.Inspection{SDS: new(s.scratch.Layout(0, window))}
	switch verb, n := strings.ToUpper(args[0]), len(args)-1; {
	case verb == "NEW" && n == 1:
		s.scratch, before = sds.New(args[1]), nil
	case verb == "APPEND" && n == 1:
		s.scratch.Append(args[1])
	case verb == "TRIM" && n == 1:
		s.scratch.Trim(args[1])
	case verb == "RANGE" && n == 2:
		start, startErr := strconv.Atoi(args[1])
		stop, stopErr := strconv.Atoi(args[2])
		if startErr != nil || stopErr != nil {
			return Result{}, errors.New("value is not an integer or out of range")
		}
		s.scratch.Range(start, stop)
	case verb == "CLEAR" && n == 0:
		s.scratch.Clear()
	case verb == "SHRINK" && n == 0:
		s.scratch.Shrink()
	default:
		return Result{}, errSyntax
	}
	view := &explain.View{Key: "the scratch SDS", Before: before}
	view.SDS = new(s.scratch.Layout(0, window))
	result := Result{View: view, Drawn: true}
	if note := view.Change(explain.Write{}); note != "" {
		result.Notes = []string{note}
	}
	return result, nil
}

func (s *Session) exit([]string) (Result, error) {
	s.client.Do(context.Background(), "QUIT")
	return Result{}, nil
}
