package intset

import (
	"encoding/binary"

	"github.com/marrow/marrow/internal/base/fixed"
)

// The header is two uint32s: the encoding, then the length.
const (
	lengthOffset = 4
	headerSize   = 8
)

// An encoding is the width of every member, in bytes.
type encoding int

const (
	int16s encoding = 2
	int32s encoding = 4
	int64s encoding = 8
)

// encodingFor returns the narrowest encoding that can hold v.
func encodingFor(v int64) encoding {
	switch {
	case fixed.Fits[int16](v):
		return int16s
	case fixed.Fits[int32](v):
		return int32s
	}
	return int64s
}

// offset returns where member i begins, which is also the size of a set of i.
func (e encoding) offset(i int) int { return headerSize + i*int(e) }

// get reads member i of the set whose bytes are b.
func (e encoding) get(b []byte, i int) int64 {
	b = b[e.offset(i):]
	switch e {
	case int16s:
		return int64(int16(binary.LittleEndian.Uint16(b)))
	case int32s:
		return int64(int32(binary.LittleEndian.Uint32(b)))
	}
	return int64(binary.LittleEndian.Uint64(b))
}

// put writes member i of the set whose bytes are b.
func (e encoding) put(b []byte, i int, v int64) { fixed.Put(b[e.offset(i):e.offset(i+1)], v) }
