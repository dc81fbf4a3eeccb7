package main

func Example() {
	main()
	// Output:
	// 3 x tea
	// 4 x cup
}
