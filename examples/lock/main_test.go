package main

func Example() {
	main()
	// Output:
	// worker-1 acquires: true
	// worker-2 acquires: false
	// worker-2 releases: false
	// worker-1 releases: true
	// worker-2 acquires: true
}
