// Follows keeps two sets for each user, and finds mutual follows by intersecting them.
package main

import (
	"fmt"
	"log"
	"slices"

	"github.com/marrow/marrow/object"
)

// follow records both ends in one step, so that the two sets always agree.
func follow(db *object.DB, fan, star string) error {
	following, followers := "following:"+fan, "followers:"+star
	return db.Atomic([]string{following, followers}, func(tx *object.DB) error {
		if _, err := tx.SAdd(following, star); err != nil {
			return err
		}
		_, err := tx.SAdd(followers, fan)
		return err
	})
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for fan, stars := range map[string][]string{
		"ada": {"bo", "cy", "di"},
		"bo":  {"ada", "di", "ed"},
		"cy":  {"ada", "ed"},
	} {
		for _, star := range stars {
			if err := follow(ks.DB, fan, star); err != nil {
				return err
			}
		}
	}
	for _, q := range []struct{ question, a, b string }{
		{"ada follows, and is followed by", "following:ada", "followers:ada"},
		{"ada and bo both follow", "following:ada", "following:bo"},
		{"ada could meet ed through", "following:ada", "followers:ed"},
	} {
		users, err := ks.SInter(q.a, q.b)
		if err != nil {
			return err
		}
		slices.Sort(users)
		fmt.Println(q.question, users)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
