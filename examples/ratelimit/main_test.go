package main

func Example() {
	main()
	// Output:
	// at  0 s: allowed true
	// at 20 s: allowed true
	// at 40 s: allowed true
	// at 50 s: allowed false
	// at 60 s: allowed true
	// at 70 s: allowed false
	// at 80 s: allowed true
}
