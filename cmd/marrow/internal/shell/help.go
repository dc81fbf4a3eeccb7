package shell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/cmd/marrow/internal/glossary"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/object/command"
)

// vocabulary returns the shell's own commands, and then Redis's.
func vocabulary() []command.Info {
	var all []command.Info
	for _, b := range builtins() {
		all = append(all, command.Info{Name: b.name, Group: "shell", Syntax: b.syntax, Summary: b.summary})
	}
	return append(all, command.Commands()...)
}

func groupNames() (names []string) {
	for _, c := range vocabulary() {
		if !slices.Contains(names, "@"+c.Group) {
			names = append(names, "@"+c.Group)
		}
	}
	return names
}

func usage(name, syntax string) string { return strings.TrimSpace("Usage: " + name + " " + syntax) }

func (s *Session) help(args []string) (Result, error) {
	if len(args) == 0 {
		return Result{Text: overview()}, nil
	}
	topic := strings.ToUpper(strings.Join(args, " "))
	var entries []string
	for _, c := range vocabulary() {
		if c.Name == topic || strings.HasPrefix(c.Name, topic+" ") || strings.EqualFold("@"+c.Group, topic) {
			entries = append(entries, strings.TrimSpace(c.Name+" "+c.Syntax)+"\n    "+c.Summary)
		}
	}
	if term, ok := glossary.Find(topic); ok {
		entries = append(entries, term.Name.In(s.options.Language)+"\n    "+strings.Join(draw.Wrap(term.Meaning.In(s.options.Language), 74), "\n    "))
	}
	if topic == "GLOSSARY" {
		entries = draw.Wrap(strings.Join(glossary.Names(), ", "), 78)
	}
	if entries == nil {
		words := append(firstWords(), strings.Fields(strings.ToUpper(strings.Join(glossary.Names(), " ")))...)
		slices.Sort(words)
		return Result{Text: "(error) ERR no command, group or term is called " + quoted(topic), Failed: true, Hint: suggest(topic, slices.Compact(words))}, nil
	}
	return Result{Text: strings.Join(entries, "\n")}, nil
}

func overview() string {
	var text strings.Builder
	text.WriteString("Type any Redis command. The shell adds these:\n\n")
	for _, b := range builtins() {
		fmt.Fprintf(&text, "  %-8s %s\n", b.name, b.summary)
	}
	text.WriteString("\nHELP GLOSSARY lists the terms. HELP also takes a group:")
	for row := range slices.Chunk(groupNames(), 6) {
		text.WriteString("\n  " + strings.Join(row, " "))
	}
	return text.String()
}

func (s *Session) listLessons(args []string) (Result, error) {
	if len(args) > 0 {
		if _, err := lessons.Find(args[0]); err != nil {
			return Result{}, err
		}
		return Result{}, fmt.Errorf("a lesson cannot begin here: pick it in the page's list, or run marrow lesson %s", args[0])
	}
	return Result{Text: lessons.Table(s.options.Language)}, nil
}

// hint says what the user may have meant by a command line that was refused.
func hint(args []string, refusal string) string {
	switch info, known := command.Lookup(args...); {
	case strings.HasPrefix(refusal, "ERR unknown command"):
		return suggest(args[0], firstWords())
	case strings.HasPrefix(refusal, "ERR unknown subcommand") && len(args) > 1:
		return suggest(args[1], subcommands(args[0]))
	case known && (strings.HasPrefix(refusal, "ERR wrong number") || refusal == "ERR syntax error"):
		return usage(info.Name, info.Syntax)
	}
	return ""
}

func firstWords() (words []string) {
	for _, c := range vocabulary() {
		word, _, _ := strings.Cut(c.Name, " ")
		words = append(words, word)
	}
	slices.Sort(words)
	return slices.Compact(words)
}

func subcommands(container string) (words []string) {
	for _, c := range vocabulary() {
		if word, ok := strings.CutPrefix(c.Name, strings.ToUpper(container)+" "); ok {
			words = append(words, word)
		}
	}
	return words
}

// suggest names the words that are fewest slips of the hand from word.
func suggest(word string, words []string) string {
	const longestWord, mostSuggestions = 32, 3
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToUpper(word)
	var nearest []string
	fewest := min(2, (len(word)+1)/3)
	for _, w := range words {
		switch d := editDistance(word, w); {
		case d < fewest:
			nearest, fewest = []string{w}, d
		case d == fewest:
			nearest = append(nearest, w)
		}
	}
	if nearest == nil {
		return ""
	}
	return "Did you mean " + strings.Join(nearest[:min(len(nearest), mostSuggestions)], " or ") + "?"
}

// editDistance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
