package main

func Example() {
	main()
	// Output:
	// Top of the week
	//  1. di   310
	//  2. bo   240
	//  3. ada  225
	// Around cy
	//  3. ada  225
	//  4. cy   200
	//  5. eli  30
}
