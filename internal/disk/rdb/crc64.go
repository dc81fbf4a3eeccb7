package rdb

import (
	"encoding/binary"
	"hash/crc64"
	"sync"
)

// jones is Redis's CRC-64 polynomial, reflected.
const jones = 0x95ac9329ac4bc9b5

// crcTables[k][b] is the CRC of the byte b followed by k zeros. The standard
// library keeps such tables only for its own two polynomials.
var crcTables = sync.OnceValue(func() *[8]crc64.Table {
	t := &[8]crc64.Table{*crc64.MakeTable(jones)}
	for k := 1; k < len(t); k++ {
		for b, crc := range t[k-1] {
			t[k][b] = t[0][byte(crc)] ^ crc>>8
		}
	}
	return t
})

// updateCRC extends a checksum, which starts at 0, over p. The CRC is linear, so
// eight bytes can be looked up independently and combined.
func updateCRC(crc uint64, p []byte) uint64 {
	t := crcTables()
	for ; len(p) >= 8; p = p[8:] {
		crc ^= binary.LittleEndian.Uint64(p)
		crc = t[7][byte(crc)] ^ t[6][byte(crc>>8)] ^ t[5][byte(crc>>16)] ^ t[4][byte(crc>>24)] ^
			t[3][byte(crc>>32)] ^ t[2][byte(crc>>40)] ^ t[1][byte(crc>>48)] ^ t[0][byte(crc>>56)]
	}
	for _, b := range p {
		crc = t[0][byte(crc)^b] ^ crc>>8
	}
	return crc
}
