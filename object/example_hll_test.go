package object_test

import (
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

// Several keys count their union.
func ExampleDB_PFCount() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	if _, err := ks.PFAdd("mon", "ada", "bo", "ada", "cy"); err != nil {
		log.Fatal(err)
	}
	if _, err := ks.PFAdd("tue", "cy", "di"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(ks.PFCount("mon"))
	fmt.Println(ks.PFCount("mon", "tue"))
	// Output:
	// 3 <nil>
	// 4 <nil>
}
