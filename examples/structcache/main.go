// Structcache keeps structs in a cache as JSON. However many goroutines ask for a
// user at once, the database is asked only once.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"strconv"
	"sync"
	"time"

	"github.com/marrow/marrow/object"
)

// A User is what is cached.
type User struct {
	ID   int
	Name string
}

const ttl = 5 * time.Minute

func userKey(id int) string { return "user:" + strconv.Itoa(id) }

// cached returns the value under key, which it loads if need be. Each caller
// decodes a copy of its own, and so may change it.
func cached[T any](ctx context.Context, db *object.DB, key string, load func(context.Context) (T, error)) (value T, err error) {
	text, err := db.GetOrLoad(ctx, key, ttl, func(ctx context.Context) (string, error) {
		loaded, err := load(ctx)
		if err != nil {
			return "", err
		}
		encoded, err := json.Marshal(loaded)
		return string(encoded), err
	})
	if err != nil {
		return value, err
	}
	err = json.Unmarshal([]byte(text), &value)
	return value, err
}

func getUser(ctx context.Context, db *object.DB, id int) (User, error) {
	return cached(ctx, db, userKey(id), func(context.Context) (User, error) {
		fmt.Println("asking the database for user", id)
		return User{ID: id, Name: "Ann"}, nil
	})
}

// putUser replaces the cached user. A load that is under way will not undo it.
func putUser(db *object.DB, user User) error {
	encoded, err := json.Marshal(user)
	if err != nil {
		return err
	}
	return db.SetExBytes(userKey(user.ID), encoded, ttl)
}

func run(ctx context.Context) error {
	ks, err := object.NewKeyspace(object.WithMaxMemory(64<<20, object.AllKeysLRU))
	if err != nil {
		return err
	}
	defer ks.Close()

	var requests sync.WaitGroup
	for range 200 {
		requests.Go(func() {
			if _, err := getUser(ctx, ks.DB, 7); err != nil {
				log.Print(err)
			}
		})
	}
	requests.Wait()

	if err := putUser(ks.DB, User{ID: 7, Name: "Anna"}); err != nil {
		return err
	}
	user, err := getUser(ctx, ks.DB, 7)
	if err != nil {
		return err
	}
	fmt.Printf("%+v\n", user)
	return nil
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}
