package object_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/marrow/marrow/object"
)

// An approximate trim removes only whole nodes.
func ExampleStream() {
	s := object.NewStream(object.DefaultLimits())
	for i := range int64(250) {
		if _, err := s.Add(object.XAddArgs{Fields: []string{"celsius", "21"}}, time.UnixMilli(1000+i)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(s.Len(), "entries in", s.Info().RadixTreeKeys, "nodes")

	if _, err := s.Trim(object.XTrimArgs{By: object.XTrimByMaxLen, MaxLen: 100, Approx: true}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Len(), "entries from", s.Info().FirstEntry.ID)
	// Output:
	// 250 entries in 3 nodes
	// 150 entries from 1100-0
}

func ExampleDB_XReadGroup() {
	ks, err := object.NewKeyspace(object.WithClock(func() time.Time { return time.UnixMilli(1000) }))
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ks.XGroupCreateMkStream("jobs", "crew", object.StreamID{})
	ks.XAdd("jobs", "task", "wash")
	ks.XAdd("jobs", "task", "dry")

	for _, worker := range []string{"ann", "bob"} {
		jobs, _ := ks.XReadGroup(context.Background(), "jobs", "crew", worker, 1)
		fmt.Println(worker, jobs)
	}
	ks.XAck("jobs", "crew", object.StreamID{Ms: 1000})
	pending, _ := ks.XPending("jobs", "crew")
	fmt.Println(pending.Count, "pending for", pending.Consumers[0].Name)
	// Output:
	// ann [{1000-0 [task wash]}]
	// bob [{1000-1 [task dry]}]
	// 1 pending for bob
}

// With XAcked, an entry goes once the last group has finished with it.
func ExampleDB_XAckDel() {
	ks, _ := object.NewKeyspace()
	defer ks.Close()

	id, _ := ks.XAdd("orders", "item", "kettle")
	groups := []string{"billing", "shipping"}
	for _, group := range groups {
		ks.XGroupCreate("orders", group, object.StreamID{})
	}
	for _, group := range groups {
		ks.XReadGroup(context.Background(), "orders", group, "worker", 1)
		results, _ := ks.XAckDel("orders", group, object.XAcked, id)
		fmt.Println(group, "deleted it:", results[0] == object.XDelDeleted)
	}
	// Output:
	// billing deleted it: false
	// shipping deleted it: true
}
