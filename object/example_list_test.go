package object_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/marrow/marrow/object"
)

func ExampleList() {
	l := object.NewList(object.Redis30Limits())
	l.PushBack("b")
	l.PushFront("a")
	fmt.Println(l.Range(0, -1), l.Encoding())

	l.PushBack(strings.Repeat("x", 65))
	l.PopBack()
	fmt.Println(l.Range(0, -1), l.Encoding())
	// Output:
	// [a b] ziplist
	// [a b] linkedlist
}

// A push and a trim keep the latest few of something.
func ExampleDB_LTrim() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	for _, page := range []string{"home", "tea", "cups", "cart"} {
		ks.LPush("recent", page)
		ks.LTrim("recent", 0, 2)
	}
	fmt.Println(ks.LRange("recent", 0, -1))
	// Output: [cart cups tea] <nil>
}

func ExampleDB_LPosCount() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ks.RPush("tosses", "heads", "tails", "heads", "heads")
	fmt.Println(ks.LPosCount("tosses", "heads", 0, object.LPosArgs{}))
	fmt.Println(ks.LPosCount("tosses", "heads", 2, object.LPosArgs{Rank: -1}))
	// Output:
	// [0 2 3] <nil>
	// [3 2] <nil>
}

func ExampleDB_BLPop() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	go ks.RPush("jobs", "wash")
	fmt.Println(ks.BLPop(context.Background(), "urgent", "jobs"))
	// Output: jobs wash <nil>
}

func ExampleDB_Sort() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ks.SAdd("basket", "7", "8", "9")
	ks.HSet("item:7", "name", "tea", "price", "4.5")
	ks.HSet("item:8", "name", "pot", "price", "30")
	ks.HSet("item:9", "name", "cup", "price", "12")
	fmt.Println(ks.Sort("basket", object.SortArgs{By: "item:*->price", Desc: true, Get: []string{"#", "item:*->name"}}))
	// Output: [8 pot 9 cup 7 tea] <nil>
}
