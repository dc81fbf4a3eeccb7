package rdb

import (
	"bytes"
	"slices"

	"github.com/marrow/marrow/listpack"
)

// Servers disagree about one thing in a listpack. After a string of 16,378,
// 2,097,146 or 268,435,450 bytes, Redis 7.0 writes a backlen with a leading zero,
// and Redis 8.8 and Valkey 9.1 write it without:
//
//	f0 fa 3f 00 00   16,378 bytes   00 ff ff    wide
//	f0 fa 3f 00 00   16,378 bytes   7f ff       narrow
//
// Each steps over the width that it would have written, so the other's listpack
// crashes it, and no bytes satisfy both. Package listpack reads either and keeps
// the wide one. Every type but the stream has a form that needs no listpack.

// disputedEncodings are the bytes that come before a string of those lengths.
var disputedEncodings = [][]byte{{0xf0, 0xfa, 0x3f, 0, 0}, {0xf0, 0xfa, 0xff, 0x1f, 0}, {0xf0, 0xfa, 0xff, 0xff, 0x0f}}

// Disputed reports whether a listpack may have an entry that servers disagree about.
func Disputed(pack []byte) bool {
	const shortest = 16_378
	return len(pack) > shortest && slices.ContainsFunc(disputedEncodings, func(e []byte) bool { return bytes.Contains(pack, e) })
}

// NarrowBacklens makes the stream one for Redis 8.8 and Valkey 9.1, not Redis 7.0.
// It replaces the nodes' bytes where they differ, and does not write to them.
func (s *Stream) NarrowBacklens() {
	for i, node := range s.Nodes {
		if Disputed(node.Listpack) {
			s.Nodes[i].Listpack = narrowed(node.Listpack)
		}
	}
}

func narrowed(pack []byte) []byte {
	l, err := listpack.FromBytes(pack)
	if err != nil {
		return pack
	}
	pack, entries := l.Bytes(), l.Layout(0, l.Len()).Entries
	out := slices.Clone(pack[:entries[0].Offset])
	for _, e := range entries {
		out = append(out, pack[e.Offset:][:e.Size-len(e.Backlen)]...) // a layout has only the start of the data
		if e.Backlen[0] == 0 {
			e.Backlen = e.Backlen[1:]
			e.Backlen[0] &^= 0x80 // the first byte has none before it
		}
		out = append(out, e.Backlen...)
	}
	out = append(out, pack[len(pack)-1])
	le.PutUint32(out, uint32(len(out)))
	return out
}
