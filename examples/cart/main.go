// Cart keeps a shopping cart in a hash, with a field for each product.
package main

import (
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

// change adds to a product's quantity, and drops the product when none is left.
// The two are one step, so that nobody ever sees a quantity of 0.
func change(db *object.DB, cart, product string, by int64) error {
	return db.Atomic([]string{cart}, func(tx *object.DB) error {
		quantity, err := tx.HIncrBy(cart, product, by)
		if err == nil && quantity <= 0 {
			_, err = tx.HDel(cart, product)
		}
		return err
	})
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, click := range []struct {
		product string
		by      int64
	}{{"tea", 2}, {"kettle", 1}, {"cup", 4}, {"tea", 1}, {"kettle", -1}} {
		if err := change(ks.DB, "cart:7", click.product, click.by); err != nil {
			return err
		}
	}
	for item, err := range ks.HAll("cart:7") {
		if err != nil {
			return err
		}
		fmt.Printf("%s x %s\n", item.Value, item.Name)
	}
	return nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
