// Clock keeps logins that lapse after half an hour without a visit. It moves the
// keyspace's clock instead of waiting, and so does its test.
package main

import (
	"errors"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/marrow/marrow/object"
)

const patience = 30 * time.Minute

func logIn(db *object.DB, token, user string) error { return db.SetEx("login:"+token, user, patience) }

// visit reports whether a login is still good, and renews it.
func visit(db *object.DB, token string) (bool, error) {
	_, err := db.GetEx("login:"+token, patience)
	if errors.Is(err, object.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// A fakeClock is read in the background too, so it is atomic.
type fakeClock struct{ elapsed atomic.Int64 }

func (c *fakeClock) Now() time.Time          { return time.Unix(1e9, c.elapsed.Load()) }
func (c *fakeClock) Advance(d time.Duration) { c.elapsed.Add(int64(d)) }

func run() error {
	var clock fakeClock
	ks, err := object.NewKeyspace(object.WithClock(clock.Now))
	if err != nil {
		return err
	}
	defer ks.Close()

	if err := logIn(ks.DB, "f3a9", "user:7"); err != nil {
		return err
	}
	for _, away := range []time.Duration{20 * time.Minute, 20 * time.Minute, time.Hour} {
		clock.Advance(away)
		ok, err := visit(ks.DB, "f3a9")
		if err != nil {
			return err
		}
		fmt.Printf("after %v, logged in: %t\n", away, ok)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
