package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const rhyme = "The cat saw the café.\n\nIt's the cat’s café, isn’t it?\n42 cats\n"

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func tourOf(t *testing.T, content string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, run([]string{write(t, t.TempDir(), "text", content)}, &out, io.Discard))
	return out.String()
}

func TestReport(t *testing.T) {
	out := tourOf(t, rhyme)
	assert.Contains(t, out, `
Top words, of 12 in all and 9 different
     times    lines  word
         3        2  the
         2        2  café
`)
	assert.Contains(t, out, `
Lines with both "the" and "café": 2
  The cat saw the café.
  It's the cat’s café, isn’t it?
`)
	assert.Regexp(t, `[1-9]\d+  in all 14 keys`, out)
}

// Line n holds "a" and the nth of the other words, so it ends at word 2n with
// n+1 different words seen.
func TestConversionsComeJustPastTheLimits(t *testing.T) {
	var text strings.Builder
	for i := range 600 {
		fmt.Fprintf(&text, "a %c%c\n", 'a'+i/26, 'a'+i%26)
	}
	assert.Contains(t, tourOf(t, text.String()), `
  word 2        opening          embstr -> raw
  word 256      ranking          ziplist -> skiplist
  word 1024     counts           ziplist -> hashtable
  word 1025     lines:a          intset -> hashtable
`)
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	windows := "\ufeff" + strings.ReplaceAll(rhyme, "\n", "\r\n")
	wide, err := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(windows)))
	require.NoError(t, err)
	// What follows "Memory" is left out: the tables' sizes depend on the hash seed.
	want, _, _ := strings.Cut(tourOf(t, rhyme), "Memory")
	assert.Contains(t, tourOf(t, windows), want)
	assert.Contains(t, tourOf(t, string(wide)), want)
}

func TestFolderSkipsWhatIsNotText(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "one.txt", "one")
	write(t, dir, "deep/two.txt", "two 三")
	write(t, dir, ".git/config", "hidden")
	write(t, dir, "photo.png", "\x89PNG\x00")
	var out, notes strings.Builder
	require.NoError(t, run([]string{dir}, &out, &notes))
	assert.Contains(t, out.String(), "of 3 in all")
	assert.Contains(t, notes.String(), "photo.png: line 1: a NUL byte: binary data, not text")
}

func TestBadFiles(t *testing.T) {
	dir := t.TempDir()
	for want, path := range map[string]string{
		"binary data":                    write(t, dir, "binary", "\x7fELF\x00\x01"),
		"line 2: byte 0xe9 is not UTF-8": write(t, dir, "latin1", "a\ncaf\xe9"),
		"found no words":                 write(t, dir, "numbers", "1 2 3"),
		"absent":                         filepath.Join(dir, "absent"),
	} {
		assert.ErrorContains(t, run([]string{path}, io.Discard, io.Discard), want)
	}
}

func TestTextCannotCommandTheTerminal(t *testing.T) {
	assert.Contains(t, tourOf(t, "\x1b[2J a \u009b\u202e"), `  \x1b[2J a \u009b\u202e`+"\n")
}

func TestTheDefaultTextIsThere(t *testing.T) {
	dir, err := goSource()
	require.NoError(t, err)
	assert.FileExists(t, filepath.Join(dir, "server.go"))
}
