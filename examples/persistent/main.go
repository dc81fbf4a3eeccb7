// Persistent keeps a shop's stock and orders in a directory, across restarts.
//
//	go run ./examples/persistent
//
// It opens the directory three times, as three runs of a program would.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/marrow/marrow/object"
)

func main() {
	dir, err := os.MkdirTemp("", "marrow-shop-")
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(run(dir, "ada"), run(dir, "bo"), run(dir, "cy"), os.RemoveAll(dir))
	if err != nil {
		log.Fatal(err)
	}
}

// run is one life of the program, in which a customer asks for a teapot.
func run(dir, customer string) (err error) {
	// Under SyncAlways, a write is on disk by the time that its call returns.
	ks, err := object.Open(dir, object.WithSync(object.SyncAlways))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ks.Close()) }()

	if _, err := ks.HSetNX("stock", "teapot", "2"); err != nil {
		return err
	}
	orders, err := ks.LRange("orders", 0, -1)
	if err != nil {
		return err
	}
	fmt.Println("opened with orders", orders)

	switch err := sell(ks, "teapot", customer); {
	case errors.Is(err, errSoldOut):
		fmt.Println("  none left for", customer)
	case err != nil:
		return err
	default:
		fmt.Println("  sold a teapot to", customer)
	}
	return nil
}

var errSoldOut = errors.New("sold out")

// sell changes two keys as one record of the log, so no crash can leave an item
// gone from the stock without its order.
func sell(ks *object.Keyspace, item, customer string) error {
	return ks.Atomic([]string{"stock", "orders"}, func(tx *object.DB) error {
		left, err := tx.HGet("stock", item)
		if err != nil {
			return err
		}
		if left == "0" {
			return errSoldOut
		}
		if _, err := tx.HIncrBy("stock", item, -1); err != nil {
			return err
		}
		_, err = tx.RPush("orders", customer+":"+item)
		return err
	})
}
