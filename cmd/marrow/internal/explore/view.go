package explore

import (
	"fmt"
	"net/url"
	"strconv"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
	"github.com/marrow/marrow/object"
)

// A view is all that the page shows.
type view struct {
	Lessons []lessons.Lesson `json:"lessons"`
	Lesson  string           `json:"lesson"`

	Steps   []*step `json:"steps"`
	Step    int     `json:"step"`  // the one shown
	First   int     `json:"first"` // the oldest that is remembered
	Last    int     `json:"last"`  // the latest that has run
	Total   int     `json:"total"` // with those that the lesson has yet to run
	Comment string  `json:"comment"`

	Keys     []listedKey   `json:"keys"`
	MoreKeys int           `json:"moreKeys"`
	Limits   []shell.Limit `json:"limits"`

	Key    int            `json:"key"` // the one drawn
	SVG    string         `json:"svg"`
	Facts  []explain.Fact `json:"facts"`
	From   int            `json:"from"`
	Search string         `json:"search"`

	// The controls act on the keyspace, so the past has none.
	HasTable  bool `json:"hasTable"`
	CanRehash bool `json:"canRehash"`
	CanWindow bool `json:"canWindow"`
	CanSearch bool `json:"canSearch"`
}

type listedKey struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
	Kind string `json:"kind"`
}

// view describes the step, the key and the window that a query chooses. Each is
// by default the latest step's own.
func (w *workspace) view(query url.Values, all []lessons.Lesson) (*view, error) {
	first, last := w.steps[0].Number, w.latest().Number
	number, err := numberIn(query, "step", last)
	if err != nil {
		return nil, err
	}
	s := w.steps[min(max(number, first), last)-first]
	v := &view{
		Lessons: all, Lesson: w.lesson.Name,
		Steps: w.steps, Step: s.Number, First: first, Last: last, Total: last + len(w.lesson.Steps), Comment: s.comment,
		Keys: []listedKey{}, MoreKeys: s.moreKeys, Limits: shell.Limits(&s.limits),
	}
	if first == 0 {
		v.Steps = v.Steps[1:]
	}
	v.Steps = append([]*step{}, v.Steps...) // it is sent after the lock is released
	for i, key := range s.keys {
		v.Keys = append(v.Keys, listedKey{i + 1, key.Name(), kindOf(key)})
	}
	if v.Key, err = numberIn(query, "key", s.subject); err != nil || v.Key == 0 {
		return v, err
	}
	key, err := s.key(v.Key)
	if err == nil && s == w.latest() {
		key, err = w.moveWindow(key, query)
	}
	if err != nil {
		return nil, err
	}
	v.draw(key, s == w.latest())
	return v, nil
}

func kindOf(key *explain.View) string {
	if key.Type == object.TypeNone {
		return "not a key"
	}
	return key.Type.String() + " · " + key.Encoding.String()
}

// moveWindow looks at the key again, if the query asks for another window.
func (w *workspace) moveWindow(key *explain.View, query url.Values) (*explain.View, error) {
	if !query.Has("from") {
		return key, nil
	}
	from, err := numberIn(query, "from", 0)
	if err != nil {
		return nil, err
	}
	member := query.Get("search")
	return w.session.Find(key.Key, object.InspectArgs{From: from, Search: member != "", Member: member})
}

func (v *view) draw(key *explain.View, live bool) {
	v.SVG, v.Facts = key.Picture().SVG(draw.Light), key.Facts()
	v.From, v.Search = key.Window.From, key.Window.Member
	v.HasTable, v.CanRehash = key.Dict != nil, live && key.Rehashing()
	v.CanWindow, v.CanSearch = live && key.Type != object.TypeNone, key.Skiplist != nil
}

func numberIn(query url.Values, name string, otherwise int) (int, error) {
	if query.Get(name) == "" {
		return otherwise, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%s must be a whole number from 0 up", name)
	}
	return n, nil
}
