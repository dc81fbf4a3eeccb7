package lua

import (
	"fmt"
	"iter"

	glua "github.com/yuin/gopher-lua"
)

// A coroutine is a function on a thread of its own, run by [iter.Pull].
type coroutine struct {
	body   *function
	status string // suspended, running, normal or dead

	resume func() (struct{}, bool) // nil until it begins
	yield  func(struct{}) bool
	stop   func()

	nesting int      // the machine's, while the body itself is running
	passed  []value  // into it or out of it
	caught  *failure // why it died
}

func (co *coroutine) Type() glua.LValueType { return glua.LTThread }
func (co *coroutine) String() string        { return fmt.Sprintf("thread: %p", co) }

func coroutineLibrary() *table {
	return library(
		member{"create", builtin(func(t thread) int { return t.give(newCoroutine(t)) })},
		member{"resume", builtin(resumeCoroutine)},
		member{"running", builtin(runningCoroutine)},
		member{"status", builtin(func(t thread) int { return t.give(text(coroutineArgument(t).status)) })},
		member{"wrap", builtin(wrapCoroutine)},
		member{"yield", builtin(yieldCoroutine)},
	)
}

func newCoroutine(t thread) *coroutine {
	body, ok := t.Get(1).(*function)
	t.require(ok && !body.IsG, 1, "Lua function expected")
	return &coroutine{body: body, status: "suspended"}
}

func coroutineArgument(t thread) *coroutine {
	co, ok := t.Get(1).(*coroutine)
	t.require(ok, 1, "coroutine expected")
	return co
}

func runningCoroutine(t thread) int {
	if co := t.machine().running; co != nil {
		return t.give(co)
	}
	return t.give(null)
}

func (co *coroutine) begin(t thread) {
	m := t.machine()
	if len(m.coroutines) >= maxCoroutines {
		t.failf("more than %d coroutines are unfinished", maxCoroutines)
	}
	if m.coroutines == nil {
		m.coroutines = map[*coroutine]struct{}{}
	}
	m.coroutines[co] = struct{}{}
	co.resume, co.stop = iter.Pull(func(yield func(struct{}) bool) {
		co.yield = yield
		co.caught = m.newThread(coroutineFrames).protect(func(own thread) {
			own.Push(co.body)
			own.Call(own.give(co.passed...), glua.MultRet)
			co.passed = own.from(1)
		})
	})
}

// proceed runs a coroutine until it yields or ends, and returns its values or its error.
func (co *coroutine) proceed(t thread, args []value) (values []value, problem value) {
	if co.status != "suspended" {
		return nil, text("cannot resume " + co.status + " coroutine")
	}
	m := t.nest()
	if co.resume == nil {
		co.begin(t)
	}
	resumer, nesting := m.running, m.nesting
	if resumer != nil {
		resumer.status = "normal"
	}
	m.running, co.status, co.nesting, co.passed = co, "running", nesting, args
	_, alive := co.resume()
	m.running, co.status, m.nesting = resumer, "suspended", nesting-1
	if resumer != nil {
		resumer.status = "running"
	}
	if !alive {
		co.status = "dead"
		delete(m.coroutines, co)
	}
	if co.caught == nil {
		return co.passed, nil
	}
	if co.caught.fatal {
		panic(co.caught)
	}
	return nil, co.caught.value
}

func resumeCoroutine(t thread) int {
	values, problem := coroutineArgument(t).proceed(t, t.from(2))
	if problem != nil {
		return t.give(boolean(false), problem)
	}
	return t.give(boolean(true)) + t.give(values...)
}

func wrapCoroutine(t thread) int {
	co := newCoroutine(t)
	return t.give(builtin(func(t thread) int {
		values, problem := co.proceed(t, t.from(1))
		if problem == nil {
			return t.give(values...)
		}
		if message, ok := asText(problem); ok {
			t.failf("%s", message)
		}
		raise(problem)
		return 0
	}))
}

func yieldCoroutine(t thread) int {
	m := t.machine()
	co := m.running
	if co == nil || m.nesting != co.nesting {
		t.fault("attempt to yield across metamethod/C-call boundary")
	}
	co.passed = t.from(1)
	if !co.yield(struct{}{}) {
		panic(&failure{value: null, fatal: true}) // the script has ended
	}
	return t.give(co.passed...)
}
