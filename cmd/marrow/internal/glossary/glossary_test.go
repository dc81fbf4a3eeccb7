package glossary

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/internal/test/testenv"
)

var update = flag.Bool("update", false, "write docs/glossary.md again")

const introduction = `# Glossary

The shell's HELP and the explorer answer from the same list, in English or in Chinese. The Chinese is a
model's translation. This page is written from
[glossary.txt](../cmd/marrow/internal/glossary/glossary.txt) by that package's test, run with -update.

| term | 中文 | meaning |
|---|---|---|
`

func TestThePageIsFresh(t *testing.T) {
	page, file := introduction, filepath.Join(testenv.Root(t), "docs", "glossary.md")
	for _, term := range All() {
		page += fmt.Sprintf("| %s | %s | %s |\n", term.Name, term.Name.In(lang.Chinese), term.Meaning)
	}
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(page), 0o666))
	}
	committed, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, page, strings.ReplaceAll(string(committed), "\r\n", "\n"), "run this test with -update")
}

func TestFind(t *testing.T) {
	for _, name := range []string{"ziplist", "ZIPLIST", "压缩列表"} {
		term, ok := Find(name)
		require.True(t, ok, name)
		assert.Contains(t, term.Meaning.String(), "prevlen")
	}
	_, ok := Find("btree")
	assert.False(t, ok)
}
