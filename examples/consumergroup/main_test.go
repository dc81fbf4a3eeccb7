package main

func Example() {
	main()
	// Output:
	// ann takes 2 jobs, and dies
	// bob does 1000-2: iron
	// bob does 1000-3: fold
	// bob claims 0 jobs
	// 2 jobs are pending
	// a minute passes
	// bob claims 2 jobs
	// bob does 1000-0: wash
	// bob does 1000-1: dry
	// 0 jobs are pending
}
