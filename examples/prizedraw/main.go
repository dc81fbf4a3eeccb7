// Prizedraw draws winners from a set, which gives everyone one chance however
// often they enter.
package main

import (
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

func run() error {
	// The seed makes the draw repeat. A real one would leave it out.
	ks, err := object.NewKeyspace(object.WithSeed(1))
	if err != nil {
		return err
	}
	defer ks.Close()

	entrants, err := ks.SAdd("draw", "ada", "bo", "cy", "bo", "di", "ed", "flo", "bo", "gus", "hal")
	if err != nil {
		return err
	}
	fmt.Println(entrants, "entrants")

	// SRandMemberN leaves its picks in the set, so they may still win a prize.
	stickers, err := ks.SRandMemberN("draw", 3)
	if err != nil {
		return err
	}
	fmt.Println("stickers:", stickers)

	// SPopN takes its picks out, so nobody wins twice.
	for i, prize := range []string{"bicycle", "books", "teapots"} {
		winners, err := ks.SPopN("draw", i+1)
		if err != nil {
			return err
		}
		fmt.Printf("%s: %v\n", prize, winners)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
