package main

import (
	"strconv"
	"strings"
	"unicode"
)

// splitWords returns the words of a line, in lower case. A word is a run of
// letters, with any apostrophes inside it. Chinese puts no spaces between its
// words, so each of its characters counts as one.
func splitWords(line string) []string {
	var spaced strings.Builder
	for _, r := range strings.ToLower(line) {
		switch {
		case r > unicode.MaxLatin1 && unicode.Is(unicode.Han, r):
			spaced.WriteString(" " + string(r) + " ")
		case r == '\'' || r == '’':
			spaced.WriteByte('\'')
		case unicode.IsLetter(r) || unicode.IsMark(r):
			spaced.WriteRune(r)
		default:
			spaced.WriteByte(' ')
		}
	}
	var words []string
	for word := range strings.FieldsSeq(spaced.String()) {
		if strings.ContainsFunc(word, unicode.IsLetter) {
			words = append(words, strings.Trim(word, "'"))
		}
	}
	return words
}

// printable spells out whatever a terminal might take for a command.
func printable(s string) string {
	var safe strings.Builder
	for _, r := range s {
		switch {
		case unicode.IsSpace(r):
			safe.WriteByte(' ')
		case unicode.IsGraphic(r):
			safe.WriteRune(r)
		default:
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}

// excerpt returns as much of s as fits on a line, made printable.
func excerpt(s string) string {
	const width = 76
	runes := 0
	for i := range s {
		if runes++; runes > width {
			return printable(s[:i]) + "..."
		}
	}
	return printable(s)
}
