package main

func Example() {
	main()
	// Output:
	// opened with orders []
	//   sold a teapot to ada
	// opened with orders [ada:teapot]
	//   sold a teapot to bo
	// opened with orders [ada:teapot bo:teapot]
	//   none left for cy
}
