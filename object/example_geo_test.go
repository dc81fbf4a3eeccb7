package object_test

import (
	"fmt"
	"log"

	"github.com/marrow/marrow/object"
)

// A search reaches across the date line.
func ExampleDB_GeoSearch() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	if _, err := ks.GeoAdd("ports",
		object.GeoLocation{Name: "Suva", Longitude: 178.44, Latitude: -18.14},
		object.GeoLocation{Name: "Nuku'alofa", Longitude: -175.20, Latitude: -21.14},
		object.GeoLocation{Name: "Auckland", Longitude: 174.76, Latitude: -36.85},
	); err != nil {
		log.Fatal(err)
	}
	found, err := ks.GeoSearch("ports", object.GeoSearchArgs{
		From:  object.GeoPos{Longitude: 179.9, Latitude: -19},
		By:    object.GeoRadius(1000),
		Unit:  object.Kilometers,
		Order: object.NearestFirst,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, port := range found {
		fmt.Printf("%s %.0f km\n", port.Name, port.Dist)
	}
	// Output:
	// Suva 181 km
	// Nuku'alofa 564 km
}
