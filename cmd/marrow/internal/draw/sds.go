package draw

import (
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/marrow/marrow/sds"
)

// SDS draws a dynamic string: header, bytes, NUL and free space.
func SDS(now, before *sds.Layout) Panel {
	header, body := sdsHeader(now), byteRuns(now.Data, now.From, now.Len)
	nul := newField("NUL", "", inkEnd, []byte{0})
	if before != nil {
		header.compare(sdsHeader(before))
		if before.From == now.From {
			body.compareBytes(before.Data)
		}
		nul.changed = []bool{before.Len != now.Len}
	}
	tail := record{fields: []field{nul}}
	free := now.Alloc - now.Len
	if free > 0 {
		words := slices.Repeat([]string{"··"}, min(free, fewBytes))
		if free > fewBytes {
			words[fewBytes-1] = fmt.Sprintf("+%d", free-fewBytes+1)
		}
		tail.fields = append(tail.fields, field{name: "free", meaning: strconv.Itoa(free), words: words})
	}
	heading := fmt.Sprintf("sds: %s in use, %d free, header class %d", Count(now.Len, "byte"), free, now.Class)
	return slices.Concat(strip{header}, body, strip{tail}).panel("sds", heading)
}

func sdsHeader(l *sds.Layout) record {
	width := len(l.Header) / 2
	flags := newField("flags", fmt.Sprintf("sds%d", l.Class), inkEncoding, l.Header[2*width:])
	if width == 0 {
		flags.meaning += fmt.Sprintf(", len %d", l.Len)
		return record{caption: "header", fields: []field{flags}}
	}
	return record{caption: "header", fields: []field{
		newField("len", strconv.Itoa(l.Len), inkHeader, l.Header[:width]),
		newField("alloc", strconv.Itoa(l.Alloc), inkHeader, l.Header[width:2*width]),
		flags,
	}}
}

// byteRuns divides a window of a string of size bytes into records that are
// short enough to show in full. It does not split a character between two.
func byteRuns(data []byte, from, size int) strip {
	s := gap(from, "byte")
	for len(data) > 0 {
		n := 0
		for n < len(data) {
			_, width := utf8.DecodeRune(data[n:])
			if n+width > fewBytes {
				break
			}
			n += width
		}
		run := newField("data", quote(data[:n], n, 2*fewBytes), inkData, data[:n])
		s = append(s, record{caption: fmt.Sprintf("buf[%d]", from), fields: []field{run}})
		data, from = data[n:], from+n
	}
	return append(s, gap(size-from, "byte")...)
}

// compareBytes marks the bytes of a strip that differ from old, by position.
func (s strip) compareBytes(old []byte) {
	for _, r := range s {
		for i := range r.fields {
			r.fields[i].compare(old)
			old = old[min(len(old), r.fields[i].size):]
		}
	}
}
