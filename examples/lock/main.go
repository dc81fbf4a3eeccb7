// Lock takes a lock that has an owner, and that frees itself if the owner dies.
package main

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/marrow/marrow/object"
)

func acquire(db *object.DB, lock, owner string) (bool, error) {
	return db.SetNX(lock, owner, 30*time.Second)
}

// release checks and deletes in one step. Otherwise the lock could expire and
// pass to someone else between the two.
func release(db *object.DB, lock, owner string) (released bool, err error) {
	err = db.Atomic([]string{lock}, func(tx *object.DB) error {
		holder, err := tx.Get(lock)
		if errors.Is(err, object.ErrNotFound) {
			return nil
		}
		if err != nil || holder != owner {
			return err
		}
		released = true
		_, err = tx.Del(lock)
		return err
	})
	return released, err
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, step := range []struct {
		owner, verb string
		try         func(db *object.DB, lock, owner string) (bool, error)
	}{
		{"worker-1", "acquires", acquire},
		{"worker-2", "acquires", acquire},
		{"worker-2", "releases", release},
		{"worker-1", "releases", release},
		{"worker-2", "acquires", acquire},
	} {
		ok, err := step.try(ks.DB, "lock:report", step.owner)
		if err != nil {
			return err
		}
		fmt.Printf("%s %s: %t\n", step.owner, step.verb, ok)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
