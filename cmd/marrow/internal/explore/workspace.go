package explore

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/script"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
	"github.com/marrow/marrow/object"
)

// What a workspace remembers.
const (
	maxSteps = 200
	maxKeys  = 100  // in a step
	maxLine  = 200  // columns of a file's name
	maxText  = 8000 // bytes of a reply
)

// A workspace is a session and its past. Going back runs nothing again: each
// step keeps the inspections that were made right after it.
type workspace struct {
	session *shell.Session
	lesson  lessons.Lesson
	steps   []*step // never empty; step 0 is the state before any command
}

// A step is a command, and the keys as it left them.
type step struct {
	number int
	part   int      // how many of the lesson's steps have run, with this one
	setup  []string // a lesson's commands that led up to it
	line   string
	reply  string
	failed bool

	comment, note, doubt lang.Text

	keys     []*explain.View
	moreKeys int
	subject  int // the place in keys of the one to draw, from 1; 0 for none
	limits   object.Limits
}

func newWorkspace(options shell.Options, lesson lessons.Lesson) (*workspace, error) {
	session, err := shell.New(options)
	if err != nil {
		return nil, err
	}
	return &workspace{session, lesson, []*step{{comment: lesson.About, limits: session.DB().Limits()}}}, nil
}

func (w *workspace) latest() *step { return w.steps[len(w.steps)-1] }

func (s *step) key(place int) (*explain.View, error) {
	if place < 1 || place > len(s.keys) {
		return nil, fmt.Errorf("step %d has no key number %d", s.number, place)
	}
	return s.keys[place-1], nil
}

// placeOf returns the place of a key in the list, from 1, or 0.
func (s *step) placeOf(v *explain.View) int {
	isScratch := v.Type == object.TypeNone
	return 1 + slices.IndexFunc(s.keys, func(k *explain.View) bool {
		return k.Key == v.Key && isScratch == (k.Type == object.TypeNone)
	})
}

// next runs the lesson's next step, if there is one.
func (w *workspace) next(ctx context.Context) {
	done := w.latest().part
	if done == len(w.lesson.Steps) {
		return
	}
	part := w.lesson.Steps[done]
	results := w.session.Teach(ctx, part)
	last := len(results) - 1
	s := newStep(part.Commands[last], results[last])
	s.part, s.comment = done+1, part.Text
	for _, line := range part.Commands[:last] {
		s.setup = append(s.setup, line.Brief())
	}
	w.record(s, results[last].View)
}

func (w *workspace) run(ctx context.Context, line script.Step) {
	result := w.session.Step(ctx, line)
	if w.session.Ended() {
		w.session.Reconnect() // the page has no other way in
	}
	w.record(newStep(line, result), result.View)
}

// rehash moves on the rehash of the key at a place in the latest list.
func (w *workspace) rehash(ctx context.Context, place int) error {
	key, err := w.latest().key(place)
	if err == nil {
		w.run(ctx, script.Step{Text: "REHASH " + key.Name(lang.English), Args: []string{"REHASH", key.Key}})
	}
	return err
}

func newStep(line script.Step, result shell.Result) *step {
	return &step{
		line:   line.Brief(),
		reply:  strings.TrimSpace(shorten(result.Text, maxText) + "\n" + result.Hint),
		failed: result.Failed,
		note:   lang.Join("\n", result.Notes...),
		doubt:  result.Doubt,
	}
}

func shorten(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	return strings.ToValidUTF8(s[:limit], "") + "…"
}

// record completes a step with the present state, and appends it. A step that
// has no subject keeps that of the one before.
func (w *workspace) record(s *step, subject *explain.View) {
	previous, db := w.latest(), w.session.DB()
	s.number, s.limits = previous.number+1, db.Limits()
	s.part = max(s.part, previous.part)
	s.keys, s.moreKeys = w.listKeys(previous)
	if subject != nil {
		w.session.FindSharers(subject)
	}
	if subject == nil {
		if subject, _ = previous.key(previous.subject); subject != nil {
			s.subject = s.placeOf(subject)
		}
		s.subject = max(s.subject, min(1, len(s.keys)))
	} else if s.subject = s.placeOf(subject); s.subject > 0 {
		s.keys[s.subject-1] = subject
	} else {
		s.keys, s.subject = append(s.keys, subject), len(s.keys)+1
		if subject.Type != object.TypeNone {
			s.moreKeys = max(0, s.moreKeys-1)
		}
	}
	if w.steps = append(w.steps, s); len(w.steps) > maxSteps {
		w.steps = slices.Delete(w.steps, 0, 1)
	}
}

// listKeys inspects some keys of the selected database, and counts the rest.
func (w *workspace) listKeys(previous *step) (keys []*explain.View, more int) {
	db := w.session.DB()
	for key, err := range db.ScanAll("*") {
		if err != nil || len(keys) == maxKeys {
			break
		}
		if v, err := w.session.Look(key, object.InspectArgs{}); err == nil {
			if old, err := previous.key(previous.placeOf(v)); err == nil {
				shareLayouts(v, old)
			}
			keys = append(keys, v)
		}
	}
	slices.SortFunc(keys, func(a, b *explain.View) int { return strings.Compare(a.Key, b.Key) })
	keys = slices.CompactFunc(keys, func(a, b *explain.View) bool { return a.Key == b.Key })
	size, _ := db.DBSize()
	return keys, max(0, size-len(keys))
}

// shareLayouts lets v use old's memory if the key has not changed, so that the
// past takes room only for what happened in it.
func shareLayouts(v, old *explain.View) {
	same := old.Inspection
	same.Idle = v.Idle
	if reflect.DeepEqual(v.Inspection, same) {
		v.Inspection = same
	}
}
