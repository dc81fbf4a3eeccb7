package linearizable

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/object"
)

var (
	counters = [keys]string{"counter0", "counter1", "counter2"}
	lists    = [keys]string{"list0", "list1", "list2"}
)

// A store makes one call on a keyspace.
type store func(ctx context.Context, db *object.DB, in input) (output, error)

// locked is the keyspace, used as it should be.
func locked(ctx context.Context, db *object.DB, in input) (out output, err error) {
	a, b := lists[in.a], lists[in.b]
	steps := func(tx *object.DB) (err error) {
		out, err = inSteps(ctx, tx, in)
		return err
	}
	switch in.kind {
	case incr:
		out.n, err = db.Incr(counters[in.a])
	case mset:
		err = db.MSet(counters[in.a], text(in.n), counters[in.b], text(in.n))
	case mget:
		var values map[string]string
		values, err = db.MGet(counters[:]...)
		for i, key := range counters {
			out.seen.counters[i] = number(values[key])
		}
	case transfer:
		err = db.Atomic([]string{counters[in.a], counters[in.b]}, steps)
	case push:
		var n int
		n, err = db.RPush(a, in.element)
		out.n = int64(n)
	case pop:
		out.element, err = db.LPop(a)
	case move:
		out.element, err = db.LMove(a, b, object.ListLeft, object.ListRight)
	case rename:
		err = db.Rename(a, b)
	case tally:
		err = db.Atomic([]string{a, counters[in.b]}, steps)
	case inspect:
		err = db.AtomicAll(steps)
	case waitPop:
		var key string
		key, out.element, err = db.BLPop(ctx, a, b)
		out.from = slices.Index(lists[:], key)
	case waitMove:
		out.element, err = db.BLMove(ctx, a, b, object.ListLeft, object.ListRight)
	}
	return out, err
}

// unlocked returns a store that takes no lock across the steps of one kind of
// call. Each step is still a safe call, so the race detector has nothing to say.
func unlocked(broken kind) store {
	return func(ctx context.Context, db *object.DB, in input) (output, error) {
		if in.kind == broken {
			return inSteps(ctx, db, in)
		}
		return locked(ctx, db, in)
	}
}

// inSteps does a call's work one key at a time, and lets others run in between.
// That is right inside a transaction, and wrong outside one.
func inSteps(ctx context.Context, db *object.DB, in input) (out output, err error) {
	s := stepper{db: db}
	switch in.kind {
	case incr:
		out.n = s.add(in.a, 1)
	case mset:
		s.set(in.a, in.n)
		s.set(in.b, in.n)
	case transfer:
		out.n = s.add(in.a, -1) + s.add(in.b, 1)
	case tally:
		if out.element, err = db.LPop(lists[in.a]); err == nil {
			s.add(in.b, 1)
		}
	case mget, inspect:
		for i := range keys {
			if out.seen.counters[i] = s.get(i); in.kind == inspect {
				out.seen.lists[i] = s.elements(i)
			}
		}
	case move:
		if out.element, err = db.LPop(lists[in.a]); err == nil {
			s.done(nil)
			_, err = db.RPush(lists[in.b], out.element)
		}
	case waitPop:
		// It notices the cancellation only once it has the element.
		if out, err = locked(ctx, db, in); err == nil {
			s.done(nil)
			err = ctx.Err()
		}
	default:
		err = errors.New(in.kind.String() + " has no steps")
	}
	return out, errors.Join(err, s.err)
}

type stepper struct {
	db  *object.DB
	err error
}

func (s *stepper) done(err error) {
	if !errors.Is(err, object.ErrNotFound) {
		s.err = errors.Join(s.err, err)
	}
	yield(3)
}

func (s *stepper) get(counter int) int64 {
	value, err := s.db.Get(counters[counter])
	s.done(err)
	return number(value)
}

func (s *stepper) set(counter int, n int64) { s.done(s.db.Set(counters[counter], text(n))) }

func (s *stepper) add(counter int, delta int64) int64 {
	n := s.get(counter) + delta
	s.set(counter, n)
	return n
}

func (s *stepper) elements(list int) string {
	elements, err := s.db.LRange(lists[list], 0, -1)
	s.done(err)
	return strings.Join(elements, "")
}

func yield(turns int) {
	for range turns {
		runtime.Gosched()
	}
}

func text(n int64) string { return strconv.FormatInt(n, 10) }

// number reads an absent counter as 0.
func number(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}
