// Package lessons holds the lessons. Each is a plain script, in which the first
// line is the title and the comment above a command is what to say about it.
package lessons

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/script"
)

// Seed is the seed that the lessons were written for. Under another, entries
// fall in other buckets and towers have other heights.
const Seed = 100

//go:embed *.redis
var files embed.FS

// A Lesson is a script that teaches one idea.
type Lesson struct {
	Name  string        `json:"name"`
	Title string        `json:"title"`
	Steps []script.Step `json:"-"`
}

// Names returns the lessons' names, in the order in which to take them.
func Names() []string {
	return []string{"sds", "strings", "lists", "rehash", "intset", "ziplist", "conversions", "skiplist", "sharing", "streams", "hyperloglog"}
}

// All returns the lessons, in order.
func All() []Lesson {
	var all []Lesson
	for _, name := range Names() {
		text, err := files.ReadFile(name + ".redis")
		if err != nil {
			panic(err) // the files are part of the program
		}
		title, _, _ := strings.Cut(string(text), "\n")
		all = append(all, Lesson{name, strings.TrimPrefix(title, "# "), slices.Collect(script.Steps(string(text)))})
	}
	return all
}

// Find returns the lesson of this name, in any letter case.
func Find(name string) (Lesson, error) {
	for _, lesson := range All() {
		if strings.EqualFold(lesson.Name, name) {
			return lesson, nil
		}
	}
	return Lesson{}, fmt.Errorf("no lesson is called '%s'; there are %s", draw.Label([]byte(name), 40), strings.Join(Names(), ", "))
}

// Table lists the lessons, one a line.
func Table() string {
	var lines []string
	for _, lesson := range All() {
		lines = append(lines, fmt.Sprintf("%-12s %s", lesson.Name, lesson.Title))
	}
	return strings.Join(lines, "\n")
}
