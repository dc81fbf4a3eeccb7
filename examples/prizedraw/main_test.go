package main

func Example() {
	main()
	// Output:
	// 8 entrants
	// stickers: [ed ada bo]
	// bicycle: [cy]
	// books: [flo hal]
	// teapots: [ada di bo]
}
