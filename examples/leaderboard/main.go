// Leaderboard ranks players with sorted sets: one a day, and their sum for the week.
package main

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/marrow/marrow/object"
)

var games = []struct {
	day, player string
	points      float64
}{
	{"mon", "ada", 120}, {"mon", "bo", 90}, {"mon", "cy", 200}, {"mon", "ada", 45},
	{"tue", "bo", 150}, {"tue", "di", 310}, {"tue", "ada", 60}, {"tue", "eli", 30},
}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, g := range games {
		if _, err := ks.ZIncrBy("board:"+g.day, g.points, g.player); err != nil {
			return err
		}
	}
	if _, err := ks.ZUnionStore("board:week", object.ZStore{Keys: []string{"board:mon", "board:tue"}}); err != nil {
		return err
	}

	fmt.Fprintln(out, "Top of the week")
	if err := show(out, ks.DB, "board:week", 0, 2); err != nil {
		return err
	}
	rank, err := ks.ZRevRank("board:week", "cy")
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "Around cy")
	return show(out, ks.DB, "board:week", max(rank-1, 0), rank+1)
}

// show prints the players from one rank to another, highest score first.
func show(out io.Writer, db *object.DB, board string, start, stop int) error {
	players, err := db.ZRevRangeWithScores(board, start, stop)
	for i, p := range players {
		fmt.Fprintf(out, "%2d. %-4s %g\n", start+i+1, p.Member, p.Score)
	}
	return err
}
