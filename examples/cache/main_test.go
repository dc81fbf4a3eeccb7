package main

func Example() {
	main()
	// Output:
	// rendering home
	// <h1>home</h1>
	// rendering about
	// <h1>about</h1>
	// <h1>home</h1>
	// <h1>home</h1>
	// 2 hits, 2 misses
}
