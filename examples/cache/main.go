// Cache keeps the answers of a slow function for a minute each.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/marrow/marrow/object"
)

// page returns a page from the cache, or renders it and keeps it. Requests
// that want the same page at the same time wait for one rendering.
func page(ctx context.Context, db *object.DB, name string) (string, error) {
	return db.GetOrLoad(ctx, "page:"+name, time.Minute, func(context.Context) (string, error) {
		fmt.Println("rendering", name)
		return "<h1>" + name + "</h1>", nil
	})
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, name := range []string{"home", "about", "home", "home"} {
		html, err := page(context.Background(), ks.DB, name)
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
