package object_test

import (
	"context"
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

func ExampleKeyspace_PSubscribe() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	news, err := ks.PSubscribe("news.*")
	if err != nil {
		log.Fatal(err)
	}
	defer news.Close()

	fmt.Println(ks.Publish("sport", "goal"))
	fmt.Println(ks.Publish("news.weather", "rain"))
	m, err := news.Receive(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Channel, m.Payload)
	// Output:
	// 0 <nil>
	// 1 <nil>
	// news.weather rain
}

// A publisher does not wait for a full buffer. The subscriber learns of the gap.
func ExampleSubscription_SetBuffer() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ticks, err := ks.Subscribe("ticks")
	if err != nil {
		log.Fatal(err)
	}
	defer ticks.Close()
	if err := ticks.SetBuffer(2, 1024); err != nil {
		log.Fatal(err)
	}

	for _, tick := range []string{"one", "two", "three", "four"} {
		if _, err := ks.Publish("ticks", tick); err != nil {
			log.Fatal(err)
		}
	}
	for range 3 {
		m, err := ticks.Receive(context.Background())
		fmt.Printf("%q %v\n", m.Payload, err)
	}
	// Output:
	// "one" <nil>
	// "two" <nil>
	// "" marrow: subscriber fell behind: 2 dropped
}

// Removing a collection's last member deletes it, which is an event of its own.
func ExampleKeyspace_SubscribeEvents() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	events, err := ks.SubscribeEvents(object.AllEvents)
	if err != nil {
		log.Fatal(err)
	}
	defer events.Close()

	if _, err := ks.SAdd("tags", "new"); err != nil {
		log.Fatal(err)
	}
	if _, err := ks.SRem("tags", "new"); err != nil {
		log.Fatal(err)
	}
	for range 3 {
		e, err := events.Receive(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(e.Name, e.Key)
	}
	// Output:
	// sadd tags
	// srem tags
	// del tags
}
