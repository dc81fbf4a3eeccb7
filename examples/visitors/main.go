// Visitors counts unique visitors with a HyperLogLog for each day, which takes
// at most 12 KiB however many there are.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"strconv"

	"github.com/marrow/marrow/object"
)

// Each day has the visitors numbered from first up to end, and the days overlap.
var days = []struct {
	key        string
	first, end int
}{
	{"visitors:fri", 0, 200},
	{"visitors:sat", 100, 60_100},
	{"visitors:sun", 20_000, 100_000},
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

	fmt.Fprintln(out, "key               really  counted  bytes")
	for _, day := range days {
		for visitor := day.first; visitor < day.end; visitor++ {
			if _, err := ks.PFAdd(day.key, "visitor:"+strconv.Itoa(visitor)); err != nil {
				return err
			}
		}
		if err := report(out, ks.DB, day.key, day.end-day.first); err != nil {
			return err
		}
		// Adding the counts would count twice those who came back. Merging does not.
		if err := ks.PFMerge("visitors:weekend", day.key); err != nil {
			return err
		}
	}
	return report(out, ks.DB, "visitors:weekend", days[len(days)-1].end)
}

func report(out io.Writer, db *object.DB, key string, really int) error {
	counted, err := db.PFCount(key)
	if err != nil {
		return err
	}
	size, err := db.StrLen(key)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%-16s %7d %8d %6d\n", key, really, counted, size)
	return nil
}
