package main

func Example() {
	main()
	// Output:
	// The three nearest
	// - florist   585 m
	// - bookshop  711 m
	// - bakery    734 m
	// Once the florist has closed
	// - bookshop  711 m
	// - bakery    734 m
	// - grocer   2583 m
	// On a map of 12 by 6 km around the grocer
	// - grocer      0 m
	// - bookshop 2859 m
	// - bakery   3090 m
	// - chandler 6173 m
}
