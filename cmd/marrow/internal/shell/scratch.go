package shell

import (
	"errors"
	"strconv"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/sds"
)

// The scratch structures belong to no key. They do what no Redis command can.

func (s *Session) editSDS(args []string) (Result, error) {
	if len(args) == 0 {
		return Result{}, errSyntax
	}
	const window = 96
	text := &s.scratchSDS
	before := new(text.Layout(0, window))
	switch verb, n := strings.ToUpper(args[0]), len(args)-1; {
	case verb == "NEW" && n == 1:
		*text, before = sds.New(args[1]), nil
	case verb == "APPEND" && n == 1:
		text.Append(args[1])
	case verb == "TRIM" && n == 1:
		text.Trim(args[1])
	case verb == "RANGE" && n == 2:
		start, startErr := strconv.Atoi(args[1])
		stop, stopErr := strconv.Atoi(args[2])
		if startErr != nil || stopErr != nil {
			return Result{}, errors.New("value is not an integer or out of range")
		}
		text.Range(start, stop)
	case verb == "CLEAR" && n == 0:
		text.Clear()
	case verb == "SHRINK" && n == 0:
		text.Shrink()
	default:
		return Result{}, errSyntax
	}
	return scratchResult(explain.ScratchSDS(new(text.Layout(0, window)), before, s.keyspace.Limits())), nil
}

func (s *Session) editDict(args []string) (Result, error) {
	if len(args) == 0 {
		return Result{}, errSyntax
	}
	table := &s.scratchDict
	buckets := func(from, count int) *dict.Layout {
		return new(table.Layout(from, count, func(key string) ([]byte, []byte) { return []byte(key), nil }))
	}
	before, op := buckets(0, 16), explain.Operation{Member: args[len(args)-1]}
	switch verb, n := strings.ToUpper(args[0]), len(args)-1; {
	case verb == "NEW" && n == 0:
		*table, before = dict.Table[string]{}, nil
		table.Reserve(1)
	case verb == "ADD" && n > 0:
		for _, key := range args[1:] {
			if hash := s.hasher.Sum(key); table.Get(hash, func(k string) bool { return k == key }) == nil {
				table.Insert(hash, key)
			}
		}
		if n == 1 && len(before.Tables) > 0 {
			op.Verb = explain.Add
		}
	case verb == "FIND" && n == 1:
		op.Verb = explain.Find
	case verb == "REHASH" && n == 0:
		table.Rehash(1)
	case verb == "PAUSE" && n == 0:
		table.PauseResize()
	case verb == "RESUME" && n == 0:
		table.ResumeResize()
	default:
		return Result{}, errSyntax
	}
	return scratchResult(explain.ScratchDict(buckets, before, op, s.hasher.Sum(op.Member))), nil
}

func scratchResult(view *explain.View) Result {
	result := Result{View: view, Drawn: true}
	if note := view.Change(explain.Write{}); note != nil {
		result.Notes = []lang.Text{note}
	}
	return result
}
