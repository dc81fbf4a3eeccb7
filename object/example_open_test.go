package object_test

import (
	"fmt"
	"log"
	"os"

	"github.com/marrow/marrow/object"
)

func ExampleOpen() {
	dir, err := os.MkdirTemp("", "marrow-")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)

	for range 2 {
		ks, err := object.Open(dir, object.WithSync(object.SyncAlways))
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(ks.Incr("starts"))
		if err := ks.Close(); err != nil {
			log.Panic(err)
		}
	}
	// Output:
	// 1 <nil>
	// 2 <nil>
}
