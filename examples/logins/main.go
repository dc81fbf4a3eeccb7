// Logins keeps each user's devices in one hash. Every device is a field with its
// own time to live, so it lapses alone, and "log out everywhere" is one Del.
package main

import (
	"fmt"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/marrow/marrow/object"
)

const patience = 30 * time.Minute

func logIn(db *object.DB, user, token, device string) error {
	return db.HSetEX("logins:"+user, patience, token, device)
}

// visit reports whether a login is still good, and renews it.
func visit(db *object.DB, user, token string) (bool, error) {
	found, err := db.HGetEX("logins:"+user, patience, token)
	return len(found) > 0, err
}

// devices lists where a user is logged in. It has no lapsed ones to filter out.
func devices(db *object.DB, user string) ([]string, error) {
	names, err := db.HVals("logins:" + user)
	slices.Sort(names)
	return names, err
}

func run() error {
	var elapsed atomic.Int64 // the clock is read in the background too
	ks, err := object.NewKeyspace(object.WithClock(func() time.Time { return time.Unix(1e9, elapsed.Load()) }))
	if err != nil {
		return err
	}
	defer ks.Close()

	for token, device := range map[string]string{"f3a9": "phone", "07c2": "laptop"} {
		if err := logIn(ks.DB, "ada", token, device); err != nil {
			return err
		}
	}
	for _, away := range []time.Duration{20 * time.Minute, 20 * time.Minute, time.Hour} {
		elapsed.Add(int64(away))
		ok, err := visit(ks.DB, "ada", "f3a9")
		if err != nil {
			return err
		}
		names, err := devices(ks.DB, "ada")
		if err != nil {
			return err
		}
		fmt.Printf("after %v, the phone is let in: %t; logged in on %v\n", away, ok, names)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
