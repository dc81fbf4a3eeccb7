package draw

import (
	"fmt"
	"slices"
	"strconv"
)

// An Object is what stands between a key and its structure. Redis calls it a
// robj. Marrow divides it between the key's record and the value's header.
type Object struct {
	Key            string
	Type, Encoding string
	RefCount       int
	IdleSeconds    int
	Expires        bool

	Inline bool // the value is in the record, and has no header of its own
	IsInt  bool
	Len    int    // of a string
	From   int    // the index of Text[0]
	Text   []byte // a window of an inline string, or an int's digits
}

// Header draws a key's record, and the header of its value if it has one.
func Header(now, before *Object) Panel {
	head := record{caption: "record", fields: []field{
		word("type", now.Type, inkEncoding),
		word("last use", fmt.Sprintf("%d s ago", now.IdleSeconds), inkHeader),
	}}
	encoding, pointer := word("encoding", now.Encoding, inkEncoding), word("pointer", "", inkLink)
	integer := word("integer", Label(now.Text, 20), inkData)
	switch {
	case now.Inline && now.IsInt:
		head.fields = append(head.fields, encoding, integer)
	case now.Inline:
		head.fields = append(head.fields, encoding, word("length", strconv.Itoa(now.Len), inkHeader))
	}
	if now.Expires {
		head.fields = append(head.fields, word("deadline", "set", inkHeader))
	}
	head.fields = append(head.fields, word("key", Label([]byte(now.Key), labelColumns), inkEnd))

	switch {
	case !now.Inline:
		head.fields, head.points = append(head.fields, pointer), true
		header := record{caption: "value header", fields: []field{word("refcount", strconv.Itoa(now.RefCount), inkHeader), encoding, integer}}
		s := strip{head, header}
		if !now.IsInt {
			s[1].fields[2], s[1].points = pointer, true
			s = append(s, record{caption: " the structure below"})
		}
		return s.panel("object", "object: the key's record points to the value")
	case now.IsInt && now.RefCount > 1:
		return strip{head}.panel("object", fmt.Sprintf("object: a shared integer, with a reference count of %d", now.RefCount))
	case now.IsInt:
		return strip{head}.panel("object", "object: the number itself is in the key's record")
	}
	text := byteRuns(now.Text, now.From, now.Len)
	if before != nil && before.Inline && !before.IsInt {
		text.compareBytes(before.Text)
	}
	return slices.Concat(strip{head}, text).panel("object", "object: the key's record and the text are one allocation")
}

// word returns a field that is drawn by its meaning, not by its bytes.
func word(name, text string, i ink) field { return field{name: name, ink: i, words: []string{text}} }
