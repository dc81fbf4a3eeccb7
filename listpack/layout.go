package listpack

import "slices"

// maxLayoutData is where a Layout cuts an entry's data.
const maxLayoutData = 256

// A Layout describes a list's header and a window of its entries. It shares no
// memory with the list.
type Layout struct {
	_       struct{}
	Size    int    // bytes in the whole list, of which the last is the end mark
	Len     int    // entries in the whole list
	Header  []byte // four bytes of size, then two of count
	From    int    // the index of Entries[0]
	Entries []EntryLayout
}

// An EntryLayout describes one entry. Its bytes are Encoding, Data and Backlen,
// in that order.
type EntryLayout struct {
	_        struct{}
	Offset   int    // where the entry begins in the list's bytes
	Size     int    // bytes in the whole entry
	Kind     string // uint7, int13, int16, int24, int32, int64, str6, str12 or str32
	Encoding []byte
	Data     []byte // at most the first 256 bytes; none for uint7 and int13
	DataLen  int    // the true length of the data
	Backlen  []byte
	IsInt    bool
	Int      int64 // the entry's value, if IsInt
}

// Layout describes up to count entries, starting at index from. Both are
// clamped to what exists. It costs O(count) on top of [List.At].
func (l *List) Layout(from, count int) Layout {
	from = min(max(from, 0), l.count)
	layout := Layout{Size: l.Size(), Len: l.count, Header: slices.Clone(l.Bytes()[:headerSize]), From: from}
	for c := l.Seek(from); c.Valid() && len(layout.Entries) < count; c = c.Next() {
		layout.Entries = append(layout.Entries, c.layout())
	}
	return layout
}

func (c Cursor) layout() EntryLayout {
	b := c.rest()
	encoding, data := measure(b)
	e := EntryLayout{
		Offset:   c.offset,
		Size:     entrySize(b),
		Kind:     kindOf(b[0]),
		Encoding: slices.Clone(b[:encoding]),
		Data:     slices.Clone(c.data()[:min(data, maxLayoutData)]),
		DataLen:  data,
		Backlen:  slices.Clone(b[encoding+data : entrySize(b)]),
	}
	e.Int, e.IsInt = c.Int()
	return e
}

func kindOf(first byte) string {
	switch {
	case first < encStr6:
		return "uint7"
	case first < encInt13:
		return "str6"
	case first < encStr12:
		return "int13"
	case first < encStr32:
		return "str12"
	}
	return [...]string{"str32", "int16", "int24", "int32", "int64"}[first-encStr32]
}
