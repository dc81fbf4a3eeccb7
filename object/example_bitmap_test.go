package object_test

import (
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

// A bitmap is a string, and offset 0 is the high bit of its first byte.
func ExampleDB_SetBit() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	for _, offset := range []int64{1, 2, 7} {
		if _, err := ks.SetBit("bits", offset, true); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(ks.BitCount("bits"))
	fmt.Println(ks.Get("bits")) // 01100001
	// Output:
	// 3 <nil>
	// a <nil>
}

// Two four-bit counters share a byte. One wraps, and the other stops at 15.
func ExampleDB_BitField() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	for range 3 {
		results, err := ks.BitField("counters",
			object.BitFieldOp{Action: object.BitFieldIncrBy, Offset: 0, Width: 4, Value: 7},
			object.BitFieldOp{Action: object.BitFieldIncrBy, Offset: 4, Width: 4, Value: 7, Overflow: object.OverflowSaturate},
		)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(results[0].Value, results[1].Value)
	}
	// Output:
	// 7 7
	// 14 14
	// 5 15
}
