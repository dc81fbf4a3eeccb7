// Cache keeps the answers of a slow function for a minute each.
package main

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/marrow/marrow/object"
)

// page returns a page from the cache, or renders it and keeps it.
func page(db *object.DB, name string) (string, error) {
	html, err := db.Get("page:" + name)
	if !errors.Is(err, object.ErrNotFound) {
		return html, err
	}
	fmt.Println("rendering", name)
	html = "<h1>" + name + "</h1>"
	return html, db.SetEx("page:"+name, html, time.Minute)
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, name := range []string{"home", "about", "home", "home"} {
		html, err := page(ks.DB, name)
		if err != nil {
			return err
		}
		fmt.Println(html)
	}
	stats, err := ks.Stats()
	if err != nil {
		return err
	}
	fmt.Printf("%d hits, %d misses\n", stats.Hits, stats.Misses)
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
