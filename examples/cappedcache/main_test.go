package main

func Example() {
	main()
	// Output:
	// loads of the popular key: 1
	// evicted: about 9 thousand
	// memory: 1.0 MiB
}
