// Cappedcache puts a cache of 1 MiB in front of something slow. It reads ten
// times that much, and the keys that are read often stay.
package main

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/marrow/marrow/object"
)

const maxMemory = 1 << 20

type cache struct {
	db    *object.DB
	loads map[string]int // how often each key had to be loaded
}

func (c *cache) get(key string) (string, error) {
	value, err := c.db.Get(key)
	if !errors.Is(err, object.ErrNotFound) {
		return value, err
	}
	c.loads[key]++
	value = strings.Repeat("x", 1000) // stands for a query or a download
	return value, c.db.Set(key, value)
}

func run() error {
	ks, err := object.NewKeyspace(object.WithMaxMemory(maxMemory, object.AllKeysLRU), object.WithSeed(1))
	if err != nil {
		return err
	}
	defer ks.Close()

	c := cache{ks.DB, map[string]int{}}
	for i := range 10_000 {
		for _, key := range []string{"popular", fmt.Sprint("rare:", i)} {
			if _, err := c.get(key); err != nil {
				return err
			}
		}
	}
	stats, err := ks.Stats()
	if err != nil {
		return err
	}
	fmt.Println("loads of the popular key:", c.loads["popular"])
	fmt.Printf("evicted: about %d thousand\n", stats.Evicted/1000)
	fmt.Printf("memory: %.1f MiB\n", float64(stats.Bytes)/maxMemory)
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
