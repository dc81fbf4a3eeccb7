// Command consumergroup shares a stream of jobs among workers. One dies with jobs
// in hand, and another takes them over, so that every job is done.
package main

import (
	"context"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/marrow/marrow/object"
)

const (
	stream = "jobs"
	group  = "crew"

	// patience is how long a worker may hold a job before it is presumed dead.
	patience = time.Minute
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	// A clock that the program moves saves it from waiting a real minute.
	var now atomic.Int64
	now.Store(1000)
	ks, err := object.NewKeyspace(object.WithClock(func() time.Time { return time.UnixMilli(now.Load()) }))
	if err != nil {
		return err
	}
	defer ks.Close()

	if err := ks.XGroupCreateMkStream(stream, group, object.StreamID{}); err != nil {
		return err
	}
	for _, task := range []string{"wash", "dry", "iron", "fold"} {
		if _, err := ks.XAdd(stream, "task", task); err != nil {
			return err
		}
	}

	jobs, err := ks.XReadGroup(ctx, stream, group, "ann", 2)
	if err != nil {
		return err
	}
	fmt.Printf("ann takes %d jobs, and dies\n", len(jobs))

	if jobs, err = ks.XReadGroup(ctx, stream, group, "bob", 2); err != nil {
		return err
	}
	if err := work(ks, "bob", jobs); err != nil {
		return err
	}
	if err := takeOver(ks, "bob"); err != nil {
		return err
	}
	now.Add(patience.Milliseconds())
	fmt.Println("a minute passes")
	return takeOver(ks, "bob")
}

// work acknowledges a job only after doing it. A worker that dies in between has
// the job done twice, but none is ever lost.
func work(ks *object.Keyspace, worker string, jobs []object.XMessage) error {
	for _, job := range jobs {
		task, _ := job.Get("task")
		fmt.Printf("%s does %v: %s\n", worker, job.ID, task)
		if _, err := ks.XAck(stream, group, job.ID); err != nil {
			return err
		}
	}
	return nil
}

// takeOver does every job that has been held for too long.
func takeOver(ks *object.Keyspace, worker string) error {
	for start, more := (object.StreamID{}), true; more; {
		claim, err := ks.XAutoClaim(stream, group, worker, patience, start)
		if err != nil {
			return err
		}
		fmt.Printf("%s claims %d jobs\n", worker, len(claim.Messages))
		if err := work(ks, worker, claim.Messages); err != nil {
			return err
		}
		start, more = claim.Next, claim.Next != object.StreamID{}
	}
	pending, err := ks.XPending(stream, group)
	if err != nil {
		return err
	}
	fmt.Printf("%d jobs are pending\n", pending.Count)
	return nil
}
