package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const maxFileSize = 64 << 20

// goSource returns a folder of the source that comes with the Go toolchain.
func goSource() (string, error) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return "", fmt.Errorf("cannot find Go's source, so name a file or folder: %w", err)
	}
	return filepath.Join(strings.TrimSpace(string(root)), "src", "net", "http"), nil
}

// readTexts passes use the text of the file at path, or of each file below it.
// A file that was named must be text; in a folder, others are noted and skipped.
func readTexts(path string, use func(text string) error, notes io.Writer) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		text, err := readText(path)
		if err != nil {
			return err
		}
		return use(text)
	}
	skip := func(err error) error {
		fmt.Fprintln(notes, "tour: skipped:", printable(err.Error()))
		return nil
	}
	// The final separator makes the walk enter a folder that is a symbolic link.
	root := filepath.Clean(path) + string(filepath.Separator)
	return filepath.WalkDir(root, func(path string, entry os.DirEntry, err error) error {
		switch {
		case err != nil:
			return skip(err)
		case entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), "."):
			return filepath.SkipDir
		case !entry.Type().IsRegular():
			return nil
		}
		text, err := readText(path)
		if err != nil {
			return skip(err)
		}
		return use(text)
	})
}

func readText(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	b, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return "", err
	}
	if len(b) > maxFileSize {
		return "", fmt.Errorf("%s: larger than %d MiB", path, maxFileSize>>20)
	}
	text, err := decode(b)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}
