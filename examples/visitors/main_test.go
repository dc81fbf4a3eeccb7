package main

func Example() {
	main()
	// Output:
	// key               really  counted  bytes
	// visitors:fri         200      199    506
	// visitors:sat       60000    60555  12304
	// visitors:sun       80000    80910  12304
	// visitors:weekend  100000   100479  12304
}
