package main

func Example() {
	main()
	// Output:
	// after 20m0s, the phone is let in: true; logged in on [laptop phone]
	// after 20m0s, the phone is let in: true; logged in on [phone]
	// after 1h0m0s, the phone is let in: false; logged in on []
}
