// Package explore serves the page of "marrow explore".
//
// The page is three embedded files and knows nothing about the structures. Each
// thing that the user does is one request, which is answered with all that the
// page should then show, the picture included.
package explore

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"sync"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/cmd/marrow/internal/script"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
)

//go:embed page
var embedded embed.FS

// The most that one request runs, and one command answers.
const (
	maxRequest = 4 << 20 // bytes
	maxPasted  = 1000    // commands
	maxReply   = 16 << 20
)

// An Explorer is the page's handler. All its tabs share one keyspace.
type Explorer struct {
	routes  *http.ServeMux
	options shell.Options
	lessons []lessons.Lesson

	mu      sync.Mutex
	own     *workspace // the user's, which outlives lessons
	current *workspace // own, or a lesson's
}

// New returns an explorer of an empty keyspace.
func New(options shell.Options) (*Explorer, error) {
	options.Explain, options.KeepUTF8, options.MaxReply = true, true, maxReply
	own, err := newWorkspace(options, lessons.Lesson{})
	if err != nil {
		return nil, err
	}
	page, err := fs.Sub(embedded, "page")
	if err != nil {
		return nil, err
	}
	e := &Explorer{routes: http.NewServeMux(), options: options, lessons: lessons.All(), own: own, current: own}
	e.routes.Handle("GET /", http.FileServerFS(page))
	e.routes.HandleFunc("GET /picture.css", servePictureStyle)
	e.routes.Handle("GET /api/view", e.answer(func(*http.Request) error { return nil }))
	e.routes.Handle("POST /api/run", e.act(e.run))
	e.routes.Handle("POST /api/next", e.act(e.next))
	e.routes.Handle("POST /api/rehash", e.act(e.rehash))
	e.routes.Handle("POST /api/lesson", e.act(func(ctx context.Context, a action) error { return e.begin(ctx, a.Name) }))
	e.routes.Handle("POST /api/open", e.answer(func(r *http.Request) error {
		return e.open(r.Context(), r.URL.Query().Get("name"), r.Body)
	}))
	return e, nil
}

func (e *Explorer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	protect(w.Header())
	if err := admit(r); err != nil {
		http.Error(w, err.Error(), http.StatusForbidden)
		return
	}
	e.routes.ServeHTTP(w, r)
}

// Close frees the keyspaces.
func (e *Explorer) Close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.switchTo(e.own)
	e.own.session.Close()
}

// Open adds the keys of an RDB file to the user's keyspace.
func (e *Explorer) Open(ctx context.Context, name string, r io.Reader) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.open(ctx, name, r)
}

func (e *Explorer) open(ctx context.Context, name string, r io.Reader) error {
	if err := e.own.load(ctx, draw.Label([]byte(name), maxLine), r); err != nil {
		return err
	}
	e.switchTo(e.own)
	return nil
}

func servePictureStyle(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/css; charset=utf-8")
	fmt.Fprint(w, draw.DarkStyle())
}

// answer returns a handler that calls change, and then sends the view.
func (e *Explorer) answer(change func(*http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v, err := e.changeAndView(r, change)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(v) // it fails only if the page has gone
	}
}

func (e *Explorer) changeAndView(r *http.Request, change func(*http.Request) error) (*view, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if err := change(r); err != nil {
		return nil, err
	}
	return e.current.view(r.URL.Query(), e.lessons)
}

// An action is the body of a request that changes something.
type action struct {
	Line string // to run; there are several if they were pasted
	Name string // of a lesson
	Key  int    // the place of a key in the latest list, from 1
}

func (e *Explorer) act(do func(context.Context, action) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var a action
		err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequest)).Decode(&a)
		if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
			err = fmt.Errorf("the page takes commands of at most %d MiB", maxRequest>>20)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		e.answer(func(r *http.Request) error { return do(r.Context(), a) })(w, r)
	}
}

func (e *Explorer) run(ctx context.Context, a action) error {
	var steps []script.Step
	for step := range script.Steps(a.Line) {
		if steps = append(steps, step); len(steps) > maxPasted {
			return fmt.Errorf("the page takes at most %d commands at once, and has run none of these", maxPasted)
		}
	}
	for _, step := range steps {
		if len(step.Args) != 2 || !strings.EqualFold(step.Args[0], "lesson") {
			e.current.run(ctx, step)
		} else if err := e.begin(ctx, step.Args[1]); err != nil {
			return err
		}
	}
	return nil
}

func (e *Explorer) next(ctx context.Context, _ action) error {
	e.current.next(ctx)
	return nil
}

func (e *Explorer) rehash(ctx context.Context, a action) error {
	key, err := e.current.latest().key(a.Key)
	if err == nil {
		e.current.run(ctx, script.Step{Text: "REHASH " + key.Name(), Args: []string{"REHASH", key.Key}})
	}
	return err
}

// begin starts a lesson in a keyspace of its own, or returns to the user's.
func (e *Explorer) begin(ctx context.Context, name string) error {
	if name == "" {
		e.switchTo(e.own)
		return nil
	}
	lesson, err := lessons.Find(name)
	if err != nil {
		return err
	}
	w, err := newWorkspace(e.options.ForLesson(), lesson)
	if err != nil {
		return err
	}
	w.next(ctx)
	e.switchTo(w)
	return nil
}

func (e *Explorer) switchTo(w *workspace) {
	if e.current != e.own {
		e.current.session.Close()
	}
	e.current = w
}
