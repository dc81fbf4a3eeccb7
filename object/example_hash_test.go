package object_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/marrow/marrow/object"
)

// One long value converts a hash, and removing it does not convert it back.
func ExampleHash() {
	h := object.NewHash(object.DefaultLimits())
	h.Set("name", "Ada")
	fmt.Println(h.Len(), h.Encoding())
	h.Set("bio", strings.Repeat("x", 65))
	fmt.Println(h.Len(), h.Encoding())
	h.Delete("bio")
	fmt.Println(h.Len(), h.Encoding())
	// Output:
	// 1 ziplist
	// 2 hashtable
	// 1 hashtable
}

func ExampleDB_HSet() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	fmt.Println(ks.HSet("cart:7", "tea", "2", "cup", "1"))
	fmt.Println(ks.HIncrBy("cart:7", "tea", 1))
	fmt.Println(ks.HGetAll("cart:7"))
	// Output:
	// 2 <nil>
	// 3 <nil>
	// map[cup:1 tea:3] <nil>
}
