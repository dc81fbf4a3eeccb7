package main

func Example() {
	main()
	// Output:
	// For cy, page 1
	//   ada: Shipped
	//   bo: Lunch?
	//   ada: Tests pass
	// For cy, page 2
	//   bo: Kettle on
	// For bo, page 1
	//   ada: Shipped
	//   ada: Tests pass
	//   ada: Good morning
}
