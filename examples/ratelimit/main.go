// Ratelimit allows each user three requests in any minute. A sorted set holds
// the user's recent requests, scored by time, so the window slides: there is no
// moment at which a counter resets and lets a double burst through.
package main

import (
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"time"

	"github.com/marrow/marrow/object"
)

const (
	limit  = 3
	window = time.Minute
)

// allow reports whether a request may go ahead, and counts it if so.
func allow(db *object.DB, user string, now time.Time) (allowed bool, err error) {
	key := "requests:" + user
	// Without Atomic, two requests could both see room for one.
	err = db.Atomic([]string{key}, func(tx *object.DB) error {
		old := object.ScoreRange{Min: math.Inf(-1), Max: float64(now.Add(-window).UnixMilli())}
		if _, err := tx.ZRemRangeByScore(key, old); err != nil {
			return err
		}
		if recent, err := tx.ZCard(key); err != nil || recent >= limit {
			return err
		}
		// The member only has to be unique, as two requests may share a millisecond.
		if _, err := tx.ZAdd(key, object.Z{Score: float64(now.UnixMilli()), Member: rand.Text()}); err != nil {
			return err
		}
		allowed = true
		_, err := tx.Expire(key, window) // forget a user who goes quiet
		return err
	})
	return allowed, err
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

	start := time.Now()
	for _, second := range []int{0, 20, 40, 50, 60, 70, 80} {
		allowed, err := allow(ks.DB, "ada", start.Add(time.Duration(second)*time.Second))
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "at %2d s: allowed %t\n", second, allowed)
	}
	return nil
}
