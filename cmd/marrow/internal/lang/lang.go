// Package lang says things in English or in Simplified Chinese.
//
// The code has the English, as the format given to [Say]. zh.txt pairs each
// format with its translation, which is a model's, and a test fails if one is
// missing or takes other arguments. Redis's replies and errors are never
// translated, and nor are the names in its source, such as prevlen.
package lang

import (
	_ "embed" // for the translations
	"fmt"
	"slices"
	"strings"
	"sync"
)

// A Language is one that Marrow teaches in. The zero value is English.
type Language int

// The languages.
const (
	English Language = iota
	Chinese
)

// Parse returns the language of a tag such as "en", "zh" or "zh_CN.UTF-8".
func Parse(tag string) (Language, error) {
	base, _, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(tag), "_", "-"), "-")
	switch base {
	case "en":
		return English, nil
	case "zh":
		return Chinese, nil
	}
	return English, fmt.Errorf("no language is called %.40q; there are en and zh", tag)
}

// Tag returns the name by which browsers know l.
func (l Language) Tag() string { return [...]string{"en", "zh-Hans"}[l] }

// A Text is words whose language is yet to be chosen. Nil is no words.
type Text func(Language) string

// In returns t in a language.
func (t Text) In(l Language) string {
	if t == nil {
		return ""
	}
	return t(l)
}

func (t Text) String() string { return t.In(English) }

// Say is [fmt.Sprintf] in any language. An argument may itself be a Text.
func Say(format string, args ...any) Text {
	return func(l Language) string {
		translated, values := format, slices.Clone(args)
		if l == Chinese && chinese()[format] != "" {
			translated = chinese()[format]
		}
		for i, value := range values {
			if t, ok := value.(Text); ok {
				values[i] = t.In(l)
			}
		}
		return fmt.Sprintf(translated, values...)
	}
}

// Same returns a text that is the same in every language, such as a name.
func Same(s string) Text { return func(Language) string { return s } }

// Both returns a text whose translation is at hand.
func Both(english, chinese string) Text {
	return func(l Language) string { return [...]string{english, chinese}[l] }
}

// Join joins the texts that are not nil, and returns nil if all are. It writes
// the separator as each language does.
func Join(separator string, texts ...Text) Text {
	texts = slices.DeleteFunc(slices.Clone(texts), func(t Text) bool { return t == nil })
	if len(texts) == 0 {
		return nil
	}
	return func(l Language) string {
		parts := make([]string, len(texts))
		for i, t := range texts {
			parts[i] = t(l)
		}
		if wide, ok := chineseSeparators[separator]; ok && l == Chinese {
			return strings.Join(parts, wide)
		}
		return strings.Join(parts, separator)
	}
}

var chineseSeparators = map[string]string{" ": "", ", ": "，", "; ": "；", ": ": "："}

//go:embed zh.txt
var translations string

// chinese maps each English format to the line below it in zh.txt.
var chinese = sync.OnceValue(func() map[string]string {
	pairs := map[string]string{}
	for _, paragraph := range Paragraphs(translations) {
		pairs[paragraph[0]] = paragraph[len(paragraph)-1]
	}
	return pairs
})

// Paragraphs splits an embedded file at its blank lines, and those parts into
// lines. A checkout may have given it either kind of line end.
func Paragraphs(file string) (paragraphs [][]string) {
	for part := range strings.SplitSeq(strings.ReplaceAll(file, "\r\n", "\n"), "\n\n") {
		if part = strings.Trim(part, "\n"); part != "" {
			paragraphs = append(paragraphs, strings.Split(part, "\n"))
		}
	}
	return paragraphs
}
