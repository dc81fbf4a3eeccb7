package listpack

import (
	"bytes"
	"encoding/binary"
)

// widenBacklens returns a copy of b in which each narrow backlen is as wide as
// backlenSize says, or nil if b has none. It verifies only what it steps over.
//
//	7f ff      16383, in the two bytes that it needs
//	00 ff ff   the same, as Redis 7.0 writes it
func widenBacklens(b []byte) []byte {
	if len(b) < len(emptyBlock) || binary.LittleEndian.Uint32(b) != uint32(len(b)) {
		return nil
	}
	var wide []byte
	copied := 0
	for at := headerSize; at < len(b)-1; {
		if size, err := validateEntry(b[at:], at); err == nil {
			at += size
			continue
		}
		size, ok := narrowEntry(b[at:])
		if !ok {
			break
		}
		wide = appendBacklen(append(wide, b[copied:at+size]...), size)
		at += size + backlenSize(size) - 1
		copied = at
	}
	if wide != nil {
		wide = append(wide, b[copied:]...)
		binary.LittleEndian.PutUint32(wide, uint32(len(wide)))
	}
	return wide
}

// narrowEntry reports whether b begins with an entry whose backlen is narrow, and
// the size that the backlen gives.
func narrowEntry(b []byte) (size int, ok bool) {
	if b[0] != encStr32 || len(b) < encodingSize(encStr32) {
		return 0, false
	}
	encoding, data := measure(b)
	if data < 0 || data > len(b)-encoding {
		return 0, false
	}
	size = encoding + data
	backlen := appendBacklen(nil, size)
	if backlen[0] != 0 {
		return 0, false
	}
	backlen[1] &^= 0x80 // as the first byte, it would have none before it
	return size, bytes.HasPrefix(b[size:], backlen[1:])
}
