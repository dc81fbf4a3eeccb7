package draw

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"github.com/marrow/marrow/listpack"
	"github.com/marrow/marrow/ziplist"
)

// labelColumns is how much of a string a picture spells out.
const labelColumns = 16

// Ziplist draws a ziplist's bytes. Here as in every panel, before is the same
// window from before the last write, or nil.
func Ziplist(now, before *ziplist.Layout) Panel {
	header, entries := ziplistRecords(now)
	if before != nil {
		oldHeader, oldEntries := ziplistRecords(before)
		header.compare(oldHeader)
		entries.compare(oldEntries)
	}
	heading := fmt.Sprintf("ziplist: %s in %s", Count(now.Len, "entry"), Count(now.Size, "byte"))
	return slices.Concat(strip{header}, entries.strip("entry"), endMark("zlend", now.Size)).panel("ziplist", heading)
}

func ziplistRecords(l *ziplist.Layout) (record, window) {
	header := record{caption: "header", fields: []field{
		newField("zlbytes", strconv.Itoa(l.Size), inkHeader, l.Header[:4]),
		newField("zltail", strconv.Itoa(l.Tail), inkHeader, l.Header[4:8]),
		newField("zllen", strconv.Itoa(l.Count), inkHeader, l.Header[8:]),
	}}
	w := window{before: l.From, after: l.Len - l.From - len(l.Entries)}
	for i, e := range l.Entries {
		p := payload{e.Encoding.String(), e.EncodingBytes, e.Payload, e.PayloadLen, e.IsInt, e.Int}
		prevlen := newField("prevlen", strconv.Itoa(e.Prevlen), inkLink, e.PrevlenBytes)
		w.entries = append(w.entries, record{caption: entryCaption(l.From+i, e.Offset), value: p.value(), fields: append([]field{prevlen}, p.fields()...)})
	}
	return header, w
}

// Listpack draws a listpack's bytes.
func Listpack(now, before *listpack.Layout) Panel {
	header, entries := listpackRecords(now)
	if before != nil {
		oldHeader, oldEntries := listpackRecords(before)
		header.compare(oldHeader)
		entries.compare(oldEntries)
	}
	heading := fmt.Sprintf("listpack: %s in %s", Count(now.Len, "entry"), Count(now.Size, "byte"))
	return slices.Concat(strip{header}, entries.strip("entry"), endMark("end", now.Size)).panel("listpack", heading)
}

func listpackRecords(l *listpack.Layout) (record, window) {
	count := int(binary.LittleEndian.Uint16(l.Header[4:]))
	header := record{caption: "header", fields: []field{
		newField("size", strconv.Itoa(l.Size), inkHeader, l.Header[:4]),
		newField("count", strconv.Itoa(count), inkHeader, l.Header[4:]),
	}}
	w := window{before: l.From, after: l.Len - l.From - len(l.Entries)}
	for i, e := range l.Entries {
		p := payload{e.Kind, e.Encoding, e.Data, e.DataLen, e.IsInt, e.Int}
		backlen := newField("backlen", strconv.Itoa(e.Size-len(e.Backlen)), inkLink, e.Backlen)
		w.entries = append(w.entries, record{caption: entryCaption(l.From+i, e.Offset), value: p.value(), fields: append(p.fields(), backlen)})
	}
	return header, w
}

func entryCaption(index, offset int) string { return fmt.Sprintf("entry %d @%d", index, offset) }

func endMark(name string, size int) strip {
	return strip{{caption: fmt.Sprintf("@%d", size-1), fields: []field{newField(name, "", inkEnd, []byte{0xff})}}}
}

// A payload is what the entries of ziplists and listpacks have in common: an
// encoding, then data unless the encoding has room for the value itself.
type payload struct {
	kind           string
	encoding, data []byte
	size           int
	isInt          bool
	integer        int64
}

func (p payload) value() string { return fmt.Sprintf("%d %d %s", p.integer, p.size, p.data) }

func (p payload) fields() []field {
	encoding := newField(p.kind, fmt.Sprintf("len %d", p.size), inkEncoding, p.encoding)
	data := field{name: "data", meaning: quote(p.data, p.size, labelColumns), ink: inkData, bytes: p.data, size: p.size}
	if p.isInt {
		encoding.meaning, data.meaning = "", strconv.FormatInt(p.integer, 10)
	}
	if p.size > 0 {
		return []field{encoding, data}
	}
	encoding.meaning = data.meaning
	return []field{encoding}
}
