package main

func Example() {
	main()
	// Output:
	// 77143 of 100000 users came at least once; a day takes 12501 bytes
	// 119 came on all seven days, starting with [840 1680 2520]
}
