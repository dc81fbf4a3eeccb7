package testenv

import (
	"io/fs"
	"os"
	"strings"
	"testing"
)

// Docs returns the text of each Markdown page, by its path in the checkout.
func Docs(t testing.TB) map[string]string {
	t.Helper()
	root, pages := os.DirFS(Root(t)), map[string]string{}
	for _, pattern := range []string{"*.md", "*/*.md"} {
		names, _ := fs.Glob(root, pattern) // the patterns are well formed
		for _, name := range names {
			text, err := fs.ReadFile(root, name)
			if err != nil {
				t.Fatal(err)
			}
			pages[name] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return pages
}
