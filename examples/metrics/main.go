// Metrics publishes a keyspace's statistics with package expvar. A program that
// serves http.DefaultServeMux then shows them as JSON at /debug/vars.
package main

import (
	"encoding/json"
	"errors"
	"expvar"
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

// publish has the statistics read afresh whenever someone asks for them.
func publish(name string, ks *object.Keyspace) {
	expvar.Publish(name, expvar.Func(func() any {
		stats, err := ks.Stats()
		if err != nil {
			return err.Error()
		}
		return stats
	}))
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()
	publish("cache", ks)

	if err := ks.Set("home", "<h1>home</h1>"); err != nil {
		return err
	}
	for _, page := range []string{"home", "about", "home"} {
		if _, err := ks.Get(page); err != nil && !errors.Is(err, object.ErrNotFound) {
			return err
		}
	}

	// This is what a monitoring system does with the page.
	var seen struct{ Keys, Hits, Misses, Evicted int }
	if err := json.Unmarshal([]byte(expvar.Get("cache").String()), &seen); err != nil {
		return err
	}
	fmt.Printf("%+v\n", seen)
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
