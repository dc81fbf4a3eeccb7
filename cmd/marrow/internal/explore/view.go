package explore

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/glossary"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
	"github.com/marrow/marrow/object"
)

const module = "github.com/marrow/marrow"

// A view is all that the page shows.
type view struct {
	Language string         `json:"language"`
	Lessons  []listedLesson `json:"lessons"`
	Lesson   string         `json:"lesson"`
	Glossary [][2]string    `json:"glossary,omitempty"`

	Steps   []listedStep `json:"steps"`
	Step    int          `json:"step"`  // the one shown
	Part    int          `json:"part"`  // how many of the lesson's own steps had run by then
	First   int          `json:"first"` // the oldest that is remembered
	Last    int          `json:"last"`  // the latest that has run
	Total   int          `json:"total"` // with those that the lesson has yet to run
	Comment string       `json:"comment"`

	Keys     []listedKey   `json:"keys"`
	MoreKeys int           `json:"moreKeys"`
	Limits   []shell.Limit `json:"limits"`

	Key     int            `json:"key"` // the one drawn
	Frames  []frame        `json:"frames"`
	SVG     string         `json:"svg"` // the last frame's
	Aspect  string         `json:"aspect"`
	Aspects []string       `json:"aspects"`
	Facts   []explain.Fact `json:"facts"`
	From    int            `json:"from"`
	Search  string         `json:"search"`

	// The controls act on the keyspace, so the past has none.
	HasTable  bool `json:"hasTable"`
	HasNodes  bool `json:"hasNodes"`
	HasScores bool `json:"hasScores"`
	CanRehash bool `json:"canRehash"`
	CanWindow bool `json:"canWindow"`
	CanSearch bool `json:"canSearch"`
}

type listedLesson struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	About  string `json:"about"`
	Script string `json:"script"` // these two are URLs
	Source string `json:"source"`
}

type listedStep struct {
	Number int      `json:"number"`
	Setup  []string `json:"setup"`
	Line   string   `json:"line"`
	Reply  string   `json:"reply"`
	Note   string   `json:"note"`
	Doubt  string   `json:"doubt"`
	Failed bool     `json:"failed"`
}

type listedKey struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
	Kind string `json:"kind"`
}

type frame struct {
	Sentence string `json:"sentence"`
	SVG      string `json:"svg"`
}

func scriptPath(lesson lessons.Lesson) string { return "lessons/" + lesson.Name + ".txt" }

// A choice is what a query asks to see. A number that it leaves out is -1.
type choice struct {
	medium          draw.Medium
	step, part, key int
	aspect          *explain.Aspect
	window          *object.InspectArgs
	glossary        bool
}

func parseChoice(query url.Values, language lang.Language) (c choice, err error) {
	number := func(name string) int {
		n, invalid := strconv.Atoi(cmp.Or(query.Get(name), "-1"))
		if query.Get(name) != "" && (invalid != nil || n < 0) {
			err = fmt.Errorf("%s must be a whole number from 0 up", name)
		}
		return n
	}
	c = choice{step: number("step"), part: number("part"), key: number("key"), glossary: query.Has("glossary")}
	// A picture to be saved stands alone, with its title and its sentence.
	c.medium = draw.Medium{Language: language, Theme: draw.Light, Bare: !query.Has("standalone")}
	if width := number("width"); width >= 0 {
		c.medium.Width = min(max(width, 280), 2000)
	}
	if query.Has("from") {
		c.window = &object.InspectArgs{From: max(number("from"), 0), Member: query.Get("search"), Node: max(number("node"), 0)}
		c.window.InNode, c.window.ByScore = query.Get("node") != "", query.Get("score") != ""
		c.window.Search = c.window.Member != "" || c.window.ByScore
	}
	if err == nil && c.window != nil && c.window.ByScore {
		c.window.Score, err = shell.ParseScore(query.Get("score"))
		c.window.Member = ""
	}
	if err == nil && query.Get("lang") != "" {
		c.medium.Language, err = lang.Parse(query.Get("lang"))
	}
	if err == nil && query.Get("view") != "" {
		c.aspect = new(explain.Aspect)
		*c.aspect, err = explain.ParseAspect(query.Get("view"))
	}
	return c, err
}

// view describes the step, the key and the window that were chosen. Each is by
// default the latest step's own.
func (w *workspace) view(ctx context.Context, c choice) (*view, error) {
	s, l := w.stepFor(ctx, c), c.medium.Language
	v := &view{
		Language: l.Tag(), Lesson: w.lesson.Name, Steps: []listedStep{}, Keys: []listedKey{}, Frames: []frame{},
		Step: s.number, Part: s.part, First: max(w.steps[0].number, min(1, s.part)), Last: w.latest().number,
		Total:   w.latest().number + len(w.lesson.Steps) - w.latest().part,
		Comment: s.comment.In(l), MoreKeys: s.moreKeys, Limits: shell.Limits(&s.limits),
	}
	for _, lesson := range lessons.All() {
		source := "https://" + module + "/blob/main/" + lesson.Source
		v.Lessons = append(v.Lessons, listedLesson{lesson.Name, lesson.Title.In(l), lesson.About.In(l), scriptPath(lesson), source})
	}
	if c.glossary {
		for _, term := range glossary.All() {
			v.Glossary = append(v.Glossary, [2]string{term.Name.In(l), term.Meaning.In(l)})
			if name := &v.Glossary[len(v.Glossary)-1][0]; l != lang.English {
				*name = term.Name.String() + " " + *name
			}
		}
	}
	for _, s := range w.steps {
		if s.number > 0 {
			v.Steps = append(v.Steps, listedStep{s.number, s.setup, s.line, s.reply, s.note.In(l), s.doubt.In(l), s.failed})
		}
	}
	for i, key := range s.keys {
		v.Keys = append(v.Keys, listedKey{i + 1, key.Name(l), kindOf(key).In(l)})
	}
	if v.Key = c.key; v.Key < 0 {
		v.Key = s.subject
	}
	if v.Key == 0 {
		return v, nil
	}
	key, err := s.key(v.Key)
	if err == nil && s == w.latest() && c.window != nil {
		key, err = w.session.Find(key.Key, *c.window)
	}
	if err != nil {
		return nil, err
	}
	v.draw(*key, c, s == w.latest())
	return v, nil
}

// stepFor returns the step that was chosen. For a part of the lesson that has not
// been reached, it runs the lesson that far.
func (w *workspace) stepFor(ctx context.Context, c choice) *step {
	if c.part >= 0 && w.lesson.Name != "" {
		part := min(max(c.part, 1), len(w.lesson.Steps))
		for w.latest().part < part {
			w.next(ctx)
		}
		return w.steps[slices.IndexFunc(w.steps, func(s *step) bool { return s.part >= part })]
	}
	if first := w.steps[0].number; c.step >= 0 {
		return w.steps[min(max(c.step-first, 0), len(w.steps)-1)]
	}
	return w.latest()
}

func kindOf(key *explain.View) lang.Text {
	if key.Type == object.TypeNone {
		return lang.Say("not a key")
	}
	return lang.Same(strings.Join([]string{key.Type.String(), key.Encoding.String()}, " · "))
}

func (v *view) draw(key explain.View, c choice, live bool) {
	if c.aspect != nil && slices.Contains(key.Aspects(), *c.aspect) {
		key.Aspect = *c.aspect
	}
	l := c.medium.Language
	for _, p := range key.Pictures(l) {
		v.SVG = p.SVG(c.medium)
		v.Frames = append(v.Frames, frame{p.Caption.In(l), v.SVG})
	}
	for _, aspect := range key.Aspects() {
		v.Aspects = append(v.Aspects, aspect.String())
	}
	v.Aspect, v.Facts, v.From, v.Search = key.Aspect.String(), key.Facts(l), key.Window.From, key.Window.Member
	v.CanWindow, v.CanSearch = live && key.Type != object.TypeNone, key.Dict != nil || key.Intset != nil
	v.HasTable, v.CanRehash = key.Dict != nil && key.Type != object.TypeNone, v.CanWindow && key.Rehashing()
	v.HasNodes, v.HasScores = key.Encoding == object.EncodingQuicklist || key.Type == object.TypeStream, key.Skiplist != nil
}
