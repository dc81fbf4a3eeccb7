package main

func Example() {
	main()
	// Output:
	// asking the database for user 7
	// {ID:7 Name:Anna}
}
