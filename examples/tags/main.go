// Tags uses sets to record who likes a post, and to filter products by tag.
package main

import (
	"fmt"
	"log"
	"slices"

	"github.com/marrow/marrow/object"
)

// likes keeps a set of users for a post, so that liking twice counts once.
func likes(db *object.DB) error {
	if _, err := db.SAdd("likes:post:1", "ada", "bo", "ada", "cy"); err != nil {
		return err
	}
	if _, err := db.SRem("likes:post:1", "bo"); err != nil {
		return err
	}
	count, err := db.SCard("likes:post:1")
	if err != nil {
		return err
	}
	liked, err := db.SIsMember("likes:post:1", "bo")
	if err != nil {
		return err
	}
	fmt.Printf("%d likes; liked by bo: %t\n", count, liked)
	return nil
}

// filters keeps a set of products for each tag. And, or and not are then the
// intersection, union and difference.
func filters(db *object.DB) error {
	for tag, products := range map[string][]string{
		"tag:blue":  {"cup", "kettle", "scarf"},
		"tag:china": {"cup", "teapot"},
		"tag:sale":  {"kettle", "teapot"},
	} {
		if _, err := db.SAdd(tag, products...); err != nil {
			return err
		}
	}
	for _, filter := range []struct {
		name  string
		apply func(keys ...string) ([]string, error)
		tags  []string
	}{
		{"blue and china", db.SInter, []string{"tag:blue", "tag:china"}},
		{"china or on sale", db.SUnion, []string{"tag:china", "tag:sale"}},
		{"blue, not on sale", db.SDiff, []string{"tag:blue", "tag:sale"}},
	} {
		products, err := filter.apply(filter.tags...)
		if err != nil {
			return err
		}
		slices.Sort(products)
		fmt.Printf("%s: %v\n", filter.name, products)
	}
	return nil
}

func run() error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	if err := likes(ks.DB); err != nil {
		return err
	}
	return filters(ks.DB)
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
