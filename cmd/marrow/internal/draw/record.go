package draw

import (
	"fmt"
	"strconv"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
)

// A Record is a key as Marrow itself keeps it.
type Record struct {
	Key            string
	Type, Encoding string
	IdleSeconds    int
	Expires        bool
	Size           int // of the record, in bytes

	Value    string // a few words for it
	Boxed    bool   // it lies outside the record
	RefCount int
}

// MarrowRecord draws a key's record, and the box of its value if it has one.
// Fields are drawn by their meaning, not by their bytes.
func MarrowRecord(r Record) Panel {
	word := func(name, text string, i ink) field { return field{name: name, ink: i, words: []string{text}} }
	s := strip{
		{caption: lang.Say("a shard's dict"), fields: []field{word("4 bytes", "", inkLink)}, points: true},
		{caption: lang.Say("record: %s", lang.Bytes.Count(r.Size)), fields: []field{
			word("head, 8 bytes", fmt.Sprintf("%s, idle %ds", r.Type, r.IdleSeconds), inkHeader),
		}},
	}
	add := func(fields ...field) { s[1].fields = append(s[1].fields, fields...) }
	if r.Expires {
		add(word("12 bytes", "deadline", inkHeader))
	}
	add(word("key", Label([]byte(r.Key), labelColumns), inkEnd))
	value := word(r.Encoding, r.Value, inkData)
	if !r.Boxed {
		add(value)
		return s.panel("marrow", lang.Say("Marrow's own layout: the key and its value are one record"))
	}
	add(word("4 bytes", "", inkLink))
	s[1].points = true
	s = append(s, record{caption: lang.Say("box"), fields: []field{word("refcount", strconv.Itoa(r.RefCount), inkHeader), value}})
	return s.panel("marrow", lang.Say("Marrow's own layout: the key's record refers to a boxed value"))
}
