package lang

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// formats returns the first argument of each call of Say in the packages beside this one.
func formats(t *testing.T) map[string]bool {
	names, err := filepath.Glob("../*/*.go")
	require.NoError(t, err)
	found := map[string]bool{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			call, ok := node.(*ast.CallExpr)
			if !ok {
				continue
			}
			if callee, ok := call.Fun.(*ast.SelectorExpr); ok && callee.Sel.Name == "Say" {
				literal, ok := call.Args[0].(*ast.BasicLit)
				require.True(t, ok, "%s gives Say a format that is not a literal", name)
				format, err := strconv.Unquote(literal.Value)
				require.NoError(t, err)
				found[format] = true
			}
		}
	}
	return found
}

var verb = regexp.MustCompile(`%[-+#0-9.]*(?:\[(\d+)\])?([a-z])`)

// arguments returns the set of a format's arguments, each as its number and its verb.
func arguments(format string) map[string]bool {
	set, n := map[string]bool{}, 0
	for _, match := range verb.FindAllStringSubmatch(format, -1) {
		if n++; match[1] != "" {
			n, _ = strconv.Atoi(match[1])
		}
		set[fmt.Sprint(n, match[2])] = true
	}
	return set
}

func TestEverythingIsTranslated(t *testing.T) {
	used := formats(t)
	require.ElementsMatch(t, slices.Collect(maps.Keys(used)), slices.Collect(maps.Keys(chinese())))
	for english, translated := range chinese() {
		assert.NotEqual(t, english, translated)
		assert.Equal(t, arguments(english), arguments(translated), english)
	}
}

func TestText(t *testing.T) {
	text := Join(", ", Say("linked list: %s", Nodes.Count(1)), nil, Bytes.More(2))
	assert.Equal(t, "linked list: 1 node, 2 more bytes", text.In(English))
	assert.Equal(t, "双向链表：1 个节点，另有 2 字节", text.In(Chinese))
	assert.Nil(t, Join(" ", nil))
}

func TestParse(t *testing.T) {
	for tag, want := range map[string]Language{"en": English, "EN-gb": English, "zh": Chinese, "zh_CN.UTF-8": Chinese, Chinese.Tag(): Chinese} {
		l, err := Parse(tag)
		assert.NoError(t, err)
		assert.Equal(t, want, l, tag)
	}
	_, err := Parse("fr")
	assert.ErrorContains(t, err, "there are en and zh")
}
