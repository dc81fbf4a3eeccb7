// Counters hands out IDs to many goroutines at once, and keeps running totals.
package main

import (
	"errors"
	"fmt"
	"log"
	"sync"

	"github.com/marrow/marrow/object"
)

// order gives an order the next ID, and adds its price to the takings.
func order(db *object.DB, price string) error {
	id, err := db.Incr("orders:last-id")
	if err != nil {
		return err
	}
	if err := db.Set(fmt.Sprintf("order:%d", id), price); err != nil {
		return err
	}
	_, err = db.IncrByFloatText("takings", price)
	return err
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	var wg sync.WaitGroup
	errs := make([]error, 100)
	for i := range errs {
		wg.Go(func() { errs[i] = order(ks.DB, "2.25") })
	}
	wg.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}

	orders, err := ks.Keys("order:*")
	if err != nil {
		return err
	}
	totals, err := ks.MGet("orders:last-id", "takings")
	if err != nil {
		return err
	}
	fmt.Printf("%d orders, last ID %s, takings %s\n", len(orders), totals["orders:last-id"], totals["takings"])
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
