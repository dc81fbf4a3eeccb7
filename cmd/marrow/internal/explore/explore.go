// Package explore is the explorer: a page on which commands are run, lessons are
// taken and keys are drawn.
//
// The page knows nothing about the structures. Each thing that the user does is
// one call of [Explorer.Answer], which returns all that the page should then
// show, the pictures included. Only the way there differs:
//
//	page ─► backend.js ─┬─► HTTP ─────► server.go ───────┬─► Explorer
//	                    └─► a worker ─► ../wasm/main.go ─┘
//
// The first is "marrow explore", and the second the folder that [Export] writes.
package explore

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/script"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
)

// The most that one request runs, and one command answers.
const (
	maxRequest = 4 << 20 // bytes
	maxPasted  = 1000    // commands
	maxReply   = 16 << 20
)

// An Explorer is the user's keyspace, and one for each lesson that has been begun.
// All its tabs share them.
type Explorer struct {
	options shell.Options

	mu         sync.Mutex
	workspaces map[string]*workspace // by lesson; the user's own is under ""
	current    *workspace            // the one that a request means unless it names one
}

// New returns an explorer of an empty keyspace.
func New(options shell.Options) (*Explorer, error) {
	options.Explain, options.KeepUTF8, options.MaxReply = true, true, maxReply
	options.ScriptTimeLimit = time.Second // the page has no Ctrl-C
	own, err := newWorkspace(options, lessons.Lesson{})
	if err != nil {
		return nil, err
	}
	return &Explorer{options: options, workspaces: map[string]*workspace{"": own}, current: own}, nil
}

// Close frees the keyspaces.
func (e *Explorer) Close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, w := range e.workspaces {
		w.session.Close()
	}
}

// Open adds the keys of an RDB file to the user's keyspace.
func (e *Explorer) Open(ctx context.Context, name string, r io.Reader) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.open(ctx, name, r)
}

func (e *Explorer) open(ctx context.Context, name string, r io.Reader) error {
	own := e.workspaces[""]
	own.session.Speak(e.current.session.Language())
	if err := own.load(ctx, draw.Label([]byte(name), maxLine), r); err != nil {
		return err
	}
	e.current = own
	return nil
}

// Answer does what a request says, and returns the view that its query asks for,
// as JSON. The request is "view", which changes nothing of the user's; "open",
// whose body is an RDB file; or an action: "run", "next", "rehash" or "lesson".
func (e *Explorer) Answer(ctx context.Context, request string, query url.Values, body io.Reader) ([]byte, error) {
	c, err := parseChoice(query, e.options.Language)
	if err != nil {
		return nil, err
	}
	var a action
	if request != "view" && request != "open" {
		if a, err = readAction(body); err != nil {
			return nil, err
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if request == "view" {
		defer func(w *workspace) { e.current = w }(e.current) // looking at a lesson does not choose it
	}
	if query.Has("lesson") {
		if err := e.enter(ctx, query.Get("lesson"), false); err != nil {
			return nil, err
		}
	}
	e.current.session.Speak(c.medium.Language)
	switch request {
	case "view":
	case "open":
		err = e.open(ctx, query.Get("name"), body)
	case "run":
		err = e.run(ctx, a.Line)
	case "next":
		e.current.next(ctx)
	case "rehash":
		err = e.current.rehash(ctx, a.Key)
	case "lesson":
		err = e.enter(ctx, a.Name, true)
	default:
		err = fmt.Errorf("no request is called %.40q", request)
	}
	if err != nil {
		return nil, err
	}
	v, err := e.current.view(ctx, c)
	if err != nil {
		return nil, err
	}
	return json.Marshal(v)
}

// An action is the body of a request that changes something.
type action struct {
	Line string // to run; there are several if they were pasted
	Name string // of a lesson
	Key  int    // the place of a key in the latest list, from 1
}

func readAction(body io.Reader) (a action, err error) {
	text, err := io.ReadAll(io.LimitReader(body, maxRequest+1))
	if err != nil {
		return a, err
	}
	if len(text) > maxRequest {
		return a, fmt.Errorf("the page takes commands of at most %d MiB", maxRequest>>20)
	}
	err = json.Unmarshal(text, &a)
	return a, err
}

func (e *Explorer) run(ctx context.Context, text string) error {
	var steps []script.Step
	for step := range script.Steps(text) {
		if steps = append(steps, step); len(steps) > maxPasted {
			return fmt.Errorf("the page takes at most %d commands at once, and has run none of these", maxPasted)
		}
	}
	for _, step := range steps {
		if len(step.Args) != 2 || !strings.EqualFold(step.Args[0], "lesson") {
			e.current.run(ctx, step)
		} else if err := e.enter(ctx, step.Args[1], true); err != nil {
			return err
		}
	}
	return nil
}

// enter goes to a lesson's keyspace, or for "" to the user's. A lesson that has
// been begun is where it was left, unless it is to begin afresh.
func (e *Explorer) enter(ctx context.Context, name string, afresh bool) error {
	old := e.workspaces[strings.ToLower(name)]
	if old != nil && (name == "" || !afresh) {
		e.current = old
		return nil
	}
	lesson, err := lessons.Find(name)
	if err != nil {
		return err
	}
	w, err := newWorkspace(e.options.ForLesson(lesson), lesson)
	if err != nil {
		return err
	}
	if old != nil {
		old.session.Close()
	}
	w.next(ctx)
	e.workspaces[lesson.Name], e.current = w, w
	return nil
}
