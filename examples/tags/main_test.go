package main

func Example() {
	main()
	// Output:
	// 2 likes; liked by bo: false
	// blue and china: [cup]
	// china or on sale: [cup kettle teapot]
	// blue, not on sale: [cup scarf]
}
