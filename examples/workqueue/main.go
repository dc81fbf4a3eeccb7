// Workqueue shares jobs among several workers, and loses none when one of them
// dies: a job waits in its worker's own list until it is done.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/marrow/marrow/object"
)

var jobs = []string{"wash", "dry", "fold", "iron", "mend", "stack"}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()
	if _, err := ks.RPush("jobs", jobs...); err != nil {
		return err
	}

	// A worker takes a job, and is never heard from again.
	if _, err := ks.LMove("jobs", "doing:zed", object.ListLeft, object.ListRight); err != nil {
		return err
	}

	ctx, stop := context.WithCancelCause(context.Background())
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop(nil)
	for _, name := range []string{"ada", "bo", "cy"} {
		workers.Go(func() { stop(work(ctx, ks.DB, name)) })
	}

	if err := requeue(out, ks.DB, "zed"); err != nil {
		return err
	}
	var results []string
	for range jobs {
		_, result, err := ks.BLPop(ctx, "results")
		if err != nil {
			return errors.Join(err, context.Cause(ctx))
		}
		results = append(results, result)
	}
	slices.Sort(results) // they come in whatever order the workers finish
	fmt.Fprintln(out, "done:", strings.Join(results, " "))
	return nil
}

// work does jobs until the context ends.
func work(ctx context.Context, db *object.DB, name string) error {
	doing := "doing:" + name
	for {
		job, err := db.BLMove(ctx, "jobs", doing, object.ListLeft, object.ListRight)
		if err != nil {
			return err
		}
		result := strings.ToUpper(job)

		// One step, so that a job is never both finished and owed.
		err = db.Atomic([]string{"results", doing}, func(tx *object.DB) error {
			if _, err := tx.RPush("results", result); err != nil {
				return err
			}
			_, err := tx.LRem(doing, 1, job)
			return err
		})
		if err != nil {
			return err
		}
	}
}

// requeue puts a dead worker's jobs back at the front of the queue.
func requeue(out io.Writer, db *object.DB, name string) error {
	for {
		job, err := db.LMove("doing:"+name, "jobs", object.ListRight, object.ListLeft)
		switch {
		case errors.Is(err, object.ErrNotFound):
			return nil
		case err != nil:
			return err
		}
		fmt.Fprintf(out, "taken back from %s: %s\n", name, job)
	}
}
