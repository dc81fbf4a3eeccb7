package draw

import (
	"fmt"
	"slices"
	"strconv"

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
	heading := fmt.Sprintf("intset: %s of %d bytes, %d bytes in all", Count(now.Len, "member"), now.Width, now.Size)
	return slices.Concat(strip{header}, members.strip("member")).panel("intset", heading)
}

func intsetRecords(l *intset.Layout) (record, window) {
	kind := fmt.Sprintf("int%d", 8*l.Width)
	header := record{caption: "header", fields: []field{
		newField("encoding", kind, inkEncoding, l.Header[:4]),
		newField("length", strconv.Itoa(l.Len), inkHeader, l.Header[4:]),
	}}
	w := window{before: l.From, after: l.Len - l.From - len(l.Members)}
	for i, m := range l.Members {
		value := strconv.FormatInt(m.Value, 10)
		caption := fmt.Sprintf("[%d] @%d", l.From+i, m.Offset)
		w.entries = append(w.entries, record{caption: caption, value: value, fields: []field{newField(kind, value, inkData, m.Bytes)}})
	}
	return header, w
}
