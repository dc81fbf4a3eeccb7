package skiplist_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/marrow/marrow/skiplist"
)

func Example() {
	var prices skiplist.List
	for fruit, price := range map[string]float64{"apple": 8.5, "banana": 5, "cherry": 6, "date": 6} {
		if _, err := prices.Insert(price, fruit); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(prices.Rank(6, "date"))
	for n := range prices.Range(prices.ScoreRanks(skiplist.ScoreRange{Min: 5, ExcludeMin: true, Max: 8})) {
		fmt.Println(n.Member(), n.Score())
	}
	// Output:
	// 2 true
	// cherry 6
	// date 6
}

// A search passes 700 nodes in a few strides, and their spans add up to the rank.
func ExampleList_Path() {
	l := skiplist.New(rand.NewPCG(1, 1))
	for score := range 1000 {
		if _, err := l.Insert(float64(score), "m"); err != nil {
			log.Fatal(err)
		}
	}
	rank := 0
	for _, step := range l.Path(700, "m") {
		if step.Followed {
			rank += step.Span
			fmt.Printf("level %d: +%d = %d\n", step.Level, step.Span, rank)
		}
	}
	// Output:
	// level 7: +54 = 54
	// level 4: +443 = 497
	// level 4: +95 = 592
	// level 3: +20 = 612
	// level 3: +46 = 658
	// level 3: +11 = 669
	// level 2: +31 = 700
}
