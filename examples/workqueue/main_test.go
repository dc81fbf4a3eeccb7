package main

func Example() {
	main()
	// Output:
	// taken back from zed: wash
	// done: DRY FOLD IRON MEND STACK WASH
}
