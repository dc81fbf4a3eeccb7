package project

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

var (
	link       = regexp.MustCompile(`\]\(([^):\s]+)\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlugs = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	for page, text := range testenv.Docs(t) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			file, anchor, hasAnchor := strings.Cut(match[1], "#")
			target := filepath.Join(testenv.Root(t), page)
			if file != "" {
				target = filepath.Join(filepath.Dir(target), file)
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && hasAnchor {
				assert.Contains(t, anchors(t, target), anchor, page)
			}
		}
	}
}

func anchors(t *testing.T, file string) (slugs []string) {
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	for _, match := range heading.FindAllStringSubmatch(string(text), -1) {
		slugs = append(slugs, strings.ReplaceAll(notInSlugs.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return slugs
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	docs := testenv.Docs(t)
	for page := range docs {
		if strings.HasPrefix(page, "docs/") {
			assert.True(t, strings.Contains(docs["README.md"], "("+page+")"), "the README has no link to %s", page)
		}
	}
}

func TestEveryExampleIsInTheIndex(t *testing.T) {
	entries, err := os.ReadDir(filepath.Join(testenv.Root(t), "examples"))
	require.NoError(t, err)
	for _, entry := range entries {
		if entry.IsDir() {
			assert.True(t, strings.Contains(testenv.Docs(t)["examples/README.md"], "]("+entry.Name()+")"), entry.Name())
		}
	}
}

var namedFile = regexp.MustCompile("`([a-z0-9_/]+\\.go)`")

func TestFilesThatTheDocsNameExist(t *testing.T) {
	var files []string
	require.NoError(t, filepath.WalkDir(testenv.Root(t), func(path string, _ os.DirEntry, err error) error {
		files = append(files, filepath.ToSlash(path))
		return err
	}))
	for page, text := range testenv.Docs(t) {
		for _, match := range namedFile.FindAllStringSubmatch(text, -1) {
			exists := slices.ContainsFunc(files, func(file string) bool { return strings.HasSuffix(file, "/"+match[1]) })
			assert.True(t, exists, "%s names %s", page, match[1])
		}
	}
}
