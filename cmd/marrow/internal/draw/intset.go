package draw

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/intset"
)

// Intset draws an intset's bytes.
func Intset(now, before *intset.Layout) Panel {
	header, members := intsetRecords(now)
	if before != nil {
		oldHeader, oldMembers := intsetRecords(before)
		header.compare(oldHeader)
		members.compare(oldMembers)
	}
	return slices.Concat(strip{header}, members.strip(lang.Members)).panel("intset", intsetHeading(now))
}

func intsetHeading(l *intset.Layout) lang.Text {
	return lang.Say("intset: %s of %d bytes, %d bytes in all", lang.Members.Count(l.Len), l.Width, l.Size)
}

// IntsetSearch draws one comparison of a binary search. The members that have
// been ruled out are grey.
func IntsetSearch(l *intset.Layout, step intset.Step) Panel {
	header, members := intsetRecords(l)
	for i := range members.entries {
		r, index := &members.entries[i], l.From+i
		if r.focus = index == step.Middle; index < step.Low || index >= step.High {
			r.fields[0].ink = inkEnd
		}
	}
	p := slices.Concat(strip{header}, members.strip(lang.Members)).panel("intset", intsetHeading(l))
	p.notes = []lang.Text{lang.Say("Grey members have been ruled out.")}
	return p
}

// IntsetUpgrade draws an intset's array in the middle of an upgrade, when its
// first waiting members are as in narrow and the rest as in wide. The member
// that caused the upgrade has yet to be written.
func IntsetUpgrade(narrow, wide *intset.Layout, waiting int) Panel {
	var r []field
	end := len(narrow.Header)
	skipTo := func(offset int) {
		for ; end < offset; end++ {
			r = append(r, field{words: []string{"··"}})
		}
	}
	for _, m := range narrow.Members[:waiting] {
		r, end = append(r, newField("", strconv.FormatInt(m.Value, 10), inkEnd, m.Bytes)), end+len(m.Bytes)
	}
	for i, old := range narrow.Members[waiting:] {
		m := wide.Members[slices.IndexFunc(wide.Members, func(m intset.MemberLayout) bool { return m.Value == old.Value })]
		f := newField("", strconv.FormatInt(m.Value, 10), inkData, m.Bytes)
		if i == 0 {
			f.compare(nil)
		}
		skipTo(m.Offset)
		r, end = append(r, f), end+len(m.Bytes)
	}
	skipTo(wide.Size)
	heading := lang.Say("intset: the array, on its way from int%d to int%d", 8*narrow.Width, 8*wide.Width)
	note := lang.Say("Grey members are still narrow, and green ones are wide. Dotted bytes hold nothing that is needed.")
	return Panel{heading, "intset", ruler{len(narrow.Header), r}, []lang.Text{note}}
}

func intsetRecords(l *intset.Layout) (record, window) {
	kind := fmt.Sprintf("int%d", 8*l.Width)
	header := record{caption: lang.Say("header"), fields: []field{
		newField("encoding", kind, inkEncoding, l.Header[:4]),
		newField("length", strconv.Itoa(l.Len), inkHeader, l.Header[4:]),
	}}
	w := window{before: l.From, after: l.Len - l.From - len(l.Members)}
	for i, m := range l.Members {
		value := strconv.FormatInt(m.Value, 10)
		caption := captioned("[%d] @%d", l.From+i, m.Offset)
		w.entries = append(w.entries, record{caption: caption, value: value, fields: []field{newField(kind, value, inkData, m.Bytes)}})
	}
	return header, w
}
