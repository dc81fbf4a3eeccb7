package main

func Example() {
	main()
	// Output:
	// 70: map[current:30 savings:70]
	// 50: not enough money
	// 30: map[current:0 savings:100]
}
