package main

func Example() {
	main()
	// Output:
	// ada follows, and is followed by [bo cy]
	// ada and bo both follow [di]
	// ada could meet ed through [bo cy]
}
