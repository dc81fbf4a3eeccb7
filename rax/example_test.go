package rax_test

import (
	"fmt"
	"strings"

	"github.com/marrow/marrow/rax"
)

func Example() {
	var t rax.Tree[int]
	for i, word := range []string{"foo", "footer", "bar", "foobar", "fun"} {
		t.Set(word, i)
	}
	// The keys with a prefix lie together, starting where the prefix would.
	for word, i := range t.Ascend("foo") {
		if !strings.HasPrefix(word, "foo") {
			break
		}
		fmt.Println(word, i)
	}
	// Output:
	// foo 0
	// foobar 3
	// footer 1
}

// A stream files each block of entries under its first ID. The block that holds
// an ID is the last to begin at or before it.
func ExampleTree_Floor() {
	var blocks rax.Tree[string]
	blocks.Set("0100", "first block")
	blocks.Set("0200", "second block")
	fmt.Println(blocks.Floor("0170"))
	// Output: 0100 first block true
}

// Adding a key cuts a run, and deleting it joins the pieces.
func ExampleTree_Layout() {
	var t rax.Tree[bool]
	show := func() {
		var nodes []string
		for _, n := range t.Layout(0, 10).Nodes {
			if n.Children == 1 {
				nodes = append(nodes, fmt.Sprintf("%q", n.Bytes))
			} else {
				nodes = append(nodes, fmt.Sprintf("%c", n.Bytes))
			}
		}
		fmt.Println(strings.Join(nodes, " "))
	}
	t.Set("footer", true)
	show()
	t.Set("foobar", true)
	show()
	t.Delete("footer")
	show()
	// Output:
	// "footer" []
	// "foo" [b t] "ar" [] "er" []
	// "foobar" []
}
