// Package heapsize says how many bytes Go's allocator sets aside for an object,
// so that a structure can account for its memory without asking the runtime.
//
// The allocator rounds a small object up to one of a few dozen size classes,
// and a large one up to whole pages.
package heapsize

import (
	"math/bits"
	"unsafe" // only for Sizeof, which unlike reflection costs nothing
)

const (
	largestClass = 32 << 10
	pageSize     = 8 << 10

	// An object that holds pointers, and has more words than one word has
	// bits, begins with a header that tells the collector where they are.
	headerSize      = 8
	largestHeadless = bits.UintSize / 8 * bits.UintSize
)

var classes = [...]uint16{
	0, 8, 16, 24, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240, 256,
	288, 320, 352, 384, 416, 448, 480, 512, 576, 640, 704, 768, 896, 1024, 1152, 1280,
	1408, 1536, 1792, 2048, 2304, 2688, 3072, 3200, 3456, 4096, 4864, 5376, 6144, 6528,
	6784, 6912, 8192, 9472, 9728, 10240, 10880, 12288, 13568, 14336, 16384, 18432,
	19072, 20480, 21760, 24576, 27264, 28672, largestClass,
}

// rounded[i] is the class of an object of 8*i bytes.
var rounded = func() (table [largestClass/8 + 1]uint16) {
	class := 0
	for i := range table {
		if int(classes[class]) < 8*i {
			class++
		}
		table[i] = classes[class]
	}
	return table
}()

// Bytes returns the heap taken by n bytes that hold no pointers.
func Bytes(n int) int {
	if n <= largestClass {
		return int(rounded[(n+7)/8])
	}
	return (n + pageSize - 1) &^ (pageSize - 1)
}

// Grown returns the capacity, up to most, for a block that grows from old bytes
// to size and should waste little. The classes are about an eighth apart, so
// moving to the next is already geometric growth; past them it adds an eighth.
func Grown(old, size, most int) int {
	if size > largestClass {
		size = max(size, old+min(old/8, most-old))
	}
	return min(max(size, Bytes(size)), most) // Bytes may overflow 32 bits
}

// Pointers returns the heap taken by an object of n bytes that holds pointers.
func Pointers(n int) int {
	if n > largestHeadless && n <= largestClass-headerSize {
		n += headerSize
	}
	return Bytes(n)
}

// Of returns the heap taken by a new T, which is assumed to hold pointers.
func Of[T any]() int { return Array[T](1) }

// Array returns the heap taken by n Ts in a row, assumed to hold pointers.
func Array[T any](n int) int { return Pointers(n * int(unsafe.Sizeof(*new(T)))) }

// Filled is [Array] for as many Ts as their size class holds. That is the same
// whether or not they hold pointers.
func Filled[T any](n int) int { return Bytes(n * int(unsafe.Sizeof(*new(T)))) }
