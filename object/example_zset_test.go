package object_test

import (
	"fmt"
	"log"
	"math"

	"github.com/marrow/marrow/object"
)

func ExampleDB_ZRangeArgs() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	for fruit, price := range map[string]float64{"apple": 8.5, "banana": 5, "cherry": 6, "date": 12} {
		if _, err := ks.ZAdd("prices", object.Z{Score: price, Member: fruit}); err != nil {
			log.Fatal(err)
		}
	}
	// The two dearest that cost under 12.
	fmt.Println(ks.ZRangeArgs("prices", object.ZRangeArgs{
		By:    object.ScoreRange{Min: math.Inf(-1), Max: 12, ExcludeMax: true},
		Rev:   true,
		Count: 2,
	}))
	fmt.Println(ks.ZRank("prices", "cherry"))
	// Output:
	// [apple cherry] <nil>
	// 1 <nil>
}

func ExampleZSet() {
	limits := object.DefaultLimits()
	limits.ZSetMaxZiplistEntries = 2
	z := object.NewZSet(limits)
	for i, member := range []string{"a", "b", "c"} {
		if _, err := z.Add(member, float64(i)); err != nil {
			log.Fatal(err)
		}
		fmt.Println(z.Len(), z.Encoding())
	}
	fmt.Println(z.Pop(object.ZMax, 2), z.Encoding())
	// Output:
	// 1 ziplist
	// 2 ziplist
	// 3 skiplist
	// [{2 c} {1 b}] skiplist
}
