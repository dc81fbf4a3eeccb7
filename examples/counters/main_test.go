package main

func Example() {
	main()
	// Output:
	// 100 orders, last ID 100, takings 225
}
