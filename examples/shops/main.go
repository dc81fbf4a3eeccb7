// Shops finds the nearest shops in a geo index.
package main

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/marrow/marrow/object"
)

var shops = []object.GeoLocation{
	{Name: "bakery", Longitude: -0.1337, Latitude: 51.5136},
	{Name: "bookshop", Longitude: -0.1298, Latitude: 51.5143},
	{Name: "florist", Longitude: -0.1226, Latitude: 51.5120},
	{Name: "grocer", Longitude: -0.0910, Latitude: 51.5055},
	{Name: "chandler", Longitude: -0.0098, Latitude: 51.4826},
}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	if _, err := ks.GeoAdd("shops", shops...); err != nil {
		return err
	}
	here := object.GeoPos{Longitude: -0.1281, Latitude: 51.5080}
	nearest := object.GeoSearchArgs{From: here, By: object.GeoRadius(5000), Order: object.NearestFirst, Count: 3}
	if err := show(out, ks.DB, "The three nearest", nearest); err != nil {
		return err
	}

	// A geo index is a sorted set, so ZRem takes a shop off the map.
	if _, err := ks.ZRem("shops", "florist"); err != nil {
		return err
	}
	if err := show(out, ks.DB, "Once the florist has closed", nearest); err != nil {
		return err
	}

	return show(out, ks.DB, "On a map of 12 by 6 km around the grocer", object.GeoSearchArgs{
		From:  object.GeoMember("grocer"),
		By:    object.GeoBox{Width: 12_000, Height: 6000},
		Order: object.NearestFirst,
	})
}

func show(out io.Writer, db *object.DB, title string, search object.GeoSearchArgs) error {
	found, err := db.GeoSearch("shops", search)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, title)
	for _, shop := range found {
		fmt.Fprintf(out, "- %-8s %4.0f m\n", shop.Name, shop.Dist)
	}
	return nil
}
