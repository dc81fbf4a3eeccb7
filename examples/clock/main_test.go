package main

func Example() {
	main()
	// Output:
	// after 20m0s, logged in: true
	// after 20m0s, logged in: true
	// after 1h0m0s, logged in: false
}
