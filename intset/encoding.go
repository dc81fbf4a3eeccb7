package intset

import "encoding/binary"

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
	switch v {
	case int64(int16(v)):
		return int16s
	case int64(int32(v)):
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
func (e encoding) put(b []byte, i int, v int64) {
	b = b[e.offset(i):]
	switch e {
	case int16s:
		binary.LittleEndian.PutUint16(b, uint16(v))
	case int32s:
		binary.LittleEndian.PutUint32(b, uint32(v))
	default:
		binary.LittleEndian.PutUint64(b, uint64(v))
	}
}
