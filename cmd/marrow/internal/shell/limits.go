package shell

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/object"
)

// A Limit is one field of [object.Limits], under the name of Redis's setting
// where there is one.
type Limit struct {
	Name  string `json:"name"`
	Value *int   `json:"value"`
}

// Limits returns the fields of l that are in effect.
func Limits(l *object.Limits) []Limit {
	lists := []Limit{{"list-max-ziplist-size", &l.ListMaxZiplistSize}, {"list-compress-depth", &l.ListCompressDepth}}
	if l.ListLinked {
		lists = []Limit{{"list-max-ziplist-entries", &l.ListMaxZiplistEntries}, {"list-max-ziplist-value", &l.ListMaxZiplistValue}}
	}
	all := []Limit{
		{"string-max-embstr", &l.StringMaxEmbstr},
		lists[0],
		lists[1],
		{"hash-max-ziplist-entries", &l.HashMaxZiplistEntries},
		{"hash-max-ziplist-value", &l.HashMaxZiplistValue},
		{"set-max-intset-entries", &l.SetMaxIntsetEntries},
		{"zset-max-ziplist-entries", &l.ZSetMaxZiplistEntries},
		{"zset-max-ziplist-value", &l.ZSetMaxZiplistValue},
		{"stream-node-max-entries", &l.StreamNodeMaxEntries},
		{"stream-node-max-bytes", &l.StreamNodeMaxBytes},
		{"hll-sparse-max-bytes", &l.HLLSparseMaxBytes},
	}
	if !l.Listpacks {
		return all
	}
	for i := range all {
		all[i].Name = strings.Replace(all[i].Name, "ziplist", "listpack", 1)
	}
	return slices.Insert(all, 6, Limit{"set-max-listpack-entries", &l.SetMaxListpackEntries}, Limit{"set-max-listpack-value", &l.SetMaxListpackValue})
}

func (s *Session) limits(args []string) (Result, error) {
	l := s.keyspace.Limits()
	switch {
	case len(args) == 0:
		var lines []string
		for _, limit := range Limits(&l) {
			lines = append(lines, fmt.Sprintf("%-26s %d", limit.Name, *limit.Value))
		}
		return Result{Text: strings.Join(lines, "\n")}, nil
	case len(args) == 1 && strings.EqualFold(args[0], "default"):
		l = object.DefaultLimits()
	case len(args) == 1 && strings.EqualFold(args[0], "redis30"):
		l = object.Redis30Limits()
	case len(args) == 1 && strings.EqualFold(args[0], "redis8"):
		l = object.Redis8Limits()
	case len(args) == 2:
		if err := setLimit(&l, args[0], args[1]); err != nil {
			return Result{}, err
		}
	default:
		return Result{}, errSyntax
	}
	return Result{Text: "OK"}, s.keyspace.SetLimits(l)
}

func setLimit(l *object.Limits, name, value string) (err error) {
	// Redis answers to both names.
	plain := func(name string) string { return strings.Replace(strings.ToLower(name), "listpack", "ziplist", 1) }
	for _, limit := range Limits(l) {
		if plain(limit.Name) != plain(name) {
			continue
		}
		if n, err := strconv.Atoi(value); err == nil && limit.Value == &l.ListMaxZiplistSize {
			*limit.Value = n // the one limit that may be negative
			return nil
		}
		*limit.Value, err = parseCount(value)
		return err
	}
	return fmt.Errorf("no limit is called %s; LIMITS lists those in effect", quoted(name))
}
