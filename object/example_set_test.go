package object_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/marrow/marrow/object"
)

// "007" is not how 7 is printed, so an intset could not give it back.
func ExampleSet() {
	s := object.NewSet(object.DefaultLimits())
	s.Add("42")
	s.Add("7")
	fmt.Println(s.Encoding(), slices.Collect(s.All()))
	s.Add("007")
	fmt.Println(s.Encoding(), slices.Sorted(s.All()))
	// Output:
	// intset [7 42]
	// hashtable [007 42 7]
}

func ExampleDB_SInter() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	fmt.Println(ks.SAdd("odd", "1", "3", "5", "7", "9"))
	fmt.Println(ks.SAdd("prime", "2", "3", "5", "7"))
	fmt.Println(ks.SInter("odd", "prime"))
	// Output:
	// 5 <nil>
	// 4 <nil>
	// [3 5 7] <nil>
}
