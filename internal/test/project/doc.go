// Package project holds the tests of the checkout as a whole: which package may
// import which, and whether the docs' links lead anywhere.
package project
