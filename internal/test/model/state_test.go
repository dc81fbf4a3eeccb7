package model

import (
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// A name is a key in one database.
type name struct {
	db  int
	key string
}

func (n name) String() string { return fmt.Sprintf("%d/%.40q", n.db, n.key) }

// A state is all that a keyspace holds, apart from how it is encoded.
type state map[name]held

// held is what one key holds. Deadlines are in Unix milliseconds, and 0 is none.
type held struct {
	kind     object.Type
	deadline int64
	items    []item
	bytes    int // of memory, which is not compared
}

// An item is a string's text or one element. Only a hash's fields have deadlines.
type item struct {
	text     string
	deadline int64
}

func isDue(deadline, now int64) bool { return deadline != 0 && deadline <= now }

func (h held) equal(other held) bool {
	return h.kind == other.kind && h.deadline == other.deadline && slices.Equal(h.items, other.items)
}

func (h held) String() string {
	if h.items == nil {
		return "nothing"
	}
	return fmt.Sprintf("%v %.1500s with the deadline %d", h.kind, strconv.Quote(fmt.Sprint(h.items)), h.deadline)
}

// at returns what is left of s at a later time.
func (s state) at(now int64) state {
	left := make(state, len(s))
	gone := func(i item) bool { return isDue(i.deadline, now) }
	for n, h := range s {
		if slices.ContainsFunc(h.items, gone) {
			h.items = slices.DeleteFunc(slices.Clone(h.items), gone)
		}
		if len(h.items) > 0 && !isDue(h.deadline, now) {
			left[n] = h
		}
	}
	return left
}

// differences returns the keys that are not the same in both states, in order.
func (s state) differences(other state) (names []name) {
	for n, h := range s {
		if !h.equal(other[n]) {
			names = append(names, n)
		}
	}
	for n := range other {
		if _, ok := s[n]; !ok {
			names = append(names, n)
		}
	}
	slices.SortFunc(names, func(a, b name) int { return strings.Compare(a.String(), b.String()) })
	return names
}

// swapped returns s as SWAPDB leaves it.
func (s state) swapped(a, b int) state {
	result := make(state, len(s))
	for n, h := range s {
		if n.db == a || n.db == b {
			n.db = a + b - n.db
		}
		result[n] = h
	}
	return result
}

// without returns s less the keys that gone accepts.
func (s state) without(gone func(name, held) bool) state {
	result := maps.Clone(s)
	maps.DeleteFunc(result, gone)
	return result
}

// An observer reads a keyspace. It speaks Redis 8's dialect, which shows the most of
// a stream.
type observer struct {
	t       *testing.T
	ks      *object.Keyspace
	session *command.Session
}

func newObserver(t *testing.T, ks *object.Keyspace) observer {
	return observer{t, ks, command.NewEngine(ks, command.Options{Dialect: command.DialectRedis8}).NewSession()}
}

// look returns what the keyspace holds.
func (o observer) look() state {
	s := state{}
	for _, in := range o.stats().Databases {
		o.do("SELECT", strconv.Itoa(in.Index))
		db := o.session.DB()
		for _, key := range must(db.Keys("*")) {
			h := held{kind: must(db.Type(key)), bytes: must(db.MemoryUsage(key))}
			if at, expires, err := db.ExpireTime(key); must(expires, err) {
				h.deadline = at.UnixMilli()
			}
			h.items = o.itemsOf(key, h.kind)
			s[name{in.Index, key}] = h
		}
	}
	return s
}

func (o observer) stats() object.Stats { return must(o.ks.Stats()) }

func (o observer) do(args ...string) command.Reply {
	reply := o.session.Do(context.Background(), args...)
	if err := reply.Err(); err != nil {
		require.NoError(o.t, err, "%q", args)
	}
	return reply
}

func (o observer) itemsOf(key string, kind object.Type) (items []item) {
	switch kind {
	case object.TypeString:
		return []item{{text: digest(must(o.session.DB().Get(key)))}}
	case object.TypeList:
		return flatten(nil, o.do("LRANGE", key, "0", "-1"))
	case object.TypeSet:
		items = flatten(nil, o.do("SMEMBERS", key))
	case object.TypeHash:
		items = o.fieldsOf(key)
	case object.TypeZSet:
		items = flatten(nil, o.do("ZRANGE", key, "0", "-1", "WITHSCORES"))
		// A compact encoding stores -0 as 0, so the limits decide the sign.
		for i := 1; i < len(items); i += 2 {
			if items[i].text == "-0" {
				items[i].text = "0"
			}
		}
		return items
	default:
		info := o.do("XINFO", "STREAM", key, "FULL", "COUNT", "0")
		info.Elems = slices.Delete(info.Elems, 2, 6) // two fields that count the tree's nodes
		return flatten(nil, info)
	}
	slices.SortFunc(items, func(a, b item) int { return strings.Compare(a.text, b.text) })
	return items
}

func (o observer) fieldsOf(key string) (items []item) {
	pairs := o.do("HGETALL", key).Elems
	_, haveDeadlines := command.Lookup("HPEXPIRETIME")
	for i := 0; i < len(pairs); i += 2 {
		field := item{text: digest(pairs[i].Text) + "=" + digest(pairs[i+1].Text)}
		if haveDeadlines {
			field.deadline = max(0, o.do("HPEXPIRETIME", key, "FIELDS", "1", pairs[i].Text).Elems[0].Int)
		}
		items = append(items, field)
	}
	return items
}

func flatten(items []item, reply command.Reply) []item {
	switch reply.Kind {
	case command.KindArray:
		for _, elem := range reply.Elems {
			items = flatten(items, elem)
		}
		return items
	case command.KindInteger:
		return append(items, item{text: strconv.FormatInt(reply.Int, 10)})
	}
	return append(items, item{text: digest(reply.Text)})
}

// digest returns text itself, or something shorter that stands for it.
func digest(text string) string {
	if len(text) <= 40 {
		return text
	}
	return strconv.Itoa(len(text)) + " bytes " + strconv.FormatUint(uint64(crc32.ChecksumIEEE([]byte(text))), 16)
}

// must is for the calls that only look, and have no reason to fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
