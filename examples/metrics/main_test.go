package main

func Example() {
	main()
	// Output: {Keys:1 Hits:2 Misses:1 Evicted:0}
}
