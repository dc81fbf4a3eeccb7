package shell

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marrow/marrow/cmd/marrow/internal/glossary"
	"github.com/marrow/marrow/cmd/marrow/internal/lessons"
	"github.com/marrow/marrow/sds"
)

// maxKeysSearched bounds the work of completing a key.
const maxKeysSearched = 10_000

// Complete returns where the last word of text begins, and what it could become:
// a command, an option that the command's syntax mentions, or a key.
func (s *Session) Complete(text string) (start int, candidates []string) {
	start = strings.LastIndexAny(text, " \t") + 1
	word, before := text[start:], strings.Fields(strings.ToUpper(text[:start]))
	keywords, takesKeys := s.keywords(before)
	for _, keyword := range keywords {
		if len(keyword) >= len(word) && strings.EqualFold(keyword[:len(word)], word) {
			if strings.ContainsFunc(word, unicode.IsLower) {
				keyword = strings.ToLower(keyword)
			}
			candidates = append(candidates, keyword)
		}
	}
	if takesKeys {
		candidates = append(candidates, s.keysBeginning(word)...)
	}
	slices.Sort(candidates)
	return start, slices.Compact(candidates)
}

// keywords returns the fixed words that may follow those in before, and whether
// a key may too.
func (s *Session) keywords(before []string) (words []string, takesKeys bool) {
	if len(before) == 0 {
		return firstWords(), false
	}
	if len(before) == 1 {
		switch words = subcommands(before[0]); before[0] {
		case "HELP":
			words = slices.Concat(firstWords(), groupNames(), glossary.Names())
		case "LESSON":
			words = lessons.Names()
		case "SDS", "DICT":
			words = optionsOf(before)
		case "LIMITS":
			words = optionsOf(before)
			for _, limit := range Limits(new(s.keyspace.Limits())) {
				words = append(words, limit.Name)
			}
		}
		return words, words == nil
	}
	return optionsOf(before), true
}

// optionsOf returns the words in capitals in the syntax of the command that
// words begin with.
func optionsOf(words []string) (options []string) {
	line := strings.Join(words, " ") + " "
	for _, c := range vocabulary() {
		if !strings.HasPrefix(line, c.Name+" ") {
			continue
		}
		for word := range strings.FieldsFuncSeq(c.Syntax, func(r rune) bool { return strings.ContainsRune(" []|<>()", r) }) {
			if unicode.IsUpper(rune(word[0])) {
				options = append(options, word)
			}
		}
	}
	return options
}

func (s *Session) keysBeginning(prefix string) (keys []string) {
	searched := 0
	for key, err := range s.DB().ScanAll("*") {
		if searched++; err != nil || searched > maxKeysSearched {
			break
		}
		if len(key) <= 256 && strings.HasPrefix(key, prefix) {
			keys = append(keys, Typeable(key))
		}
	}
	return keys
}

// Typeable returns an argument as it would have to be typed.
func Typeable(arg string) string {
	plain := arg != "" && arg != "#" && !strings.ContainsFunc(arg, func(r rune) bool {
		return r == unicode.ReplacementChar || !unicode.IsPrint(r) || r == ' ' || unicode.Is(unicode.Quotation_Mark, r)
	})
	if plain {
		return arg
	}
	return sds.Quote(arg)
}
