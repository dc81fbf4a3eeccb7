package command_test

import (
	"context"
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

func Example() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()
	s, ctx := command.NewSession(ks), context.Background()
	defer s.Close()

	fmt.Println(s.Do(ctx, "ZADD", "scores", "7", "ann", "3", "bob").Int)
	for _, member := range s.Do(ctx, "ZRANGE", "scores", "0", "-1").Elems {
		fmt.Println(member.Text)
	}
	fmt.Println(s.Do(ctx, "GET", "absent").Kind)
	fmt.Println(s.Do(ctx, "GET", "scores").Err())
	// Output:
	// 2
	// bob
	// ann
	// null
	// WRONGTYPE Operation against a key holding the wrong kind of value
}

// Each session has its own transaction and watches, as a connection to Redis does.
func ExampleEngine_NewSession() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()
	engine, ctx := command.NewEngine(ks, command.Options{}), context.Background()
	ann, bob := engine.NewSession(), engine.NewSession()
	defer ann.Close()
	defer bob.Close()

	ann.Do(ctx, "WATCH", "seat")
	ann.Do(ctx, "MULTI")
	fmt.Println(ann.Do(ctx, "SET", "seat", "ann").Text)
	bob.Do(ctx, "SET", "seat", "bob")
	fmt.Println(ann.Do(ctx, "EXEC").Kind)
	fmt.Println(ann.Do(ctx, "GET", "seat").Text)
	// Output:
	// QUEUED
	// null
	// bob
}

func ExampleSession_Receive() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()
	s, ctx := command.NewSession(ks), context.Background()
	defer s.Close()

	s.Do(ctx, "SUBSCRIBE", "news")
	if _, err := ks.Publish("news", "hello"); err != nil {
		log.Fatal(err)
	}
	message, err := s.Receive(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(message.Elems[0].Text, message.Elems[1].Text, message.Elems[2].Text)
	// Output: message news hello
}

func ExampleLookup() {
	info, _ := command.Lookup("bzpopmin")
	fmt.Println(info.Name, info.Group, info.Writes, info.Blocks)
	// Output: BZPOPMIN sorted-set true true
}

func ExampleKeys() {
	fmt.Println(command.Keys("MSET", "a", "1", "b", "2"))
	// Output: [a b]
}
