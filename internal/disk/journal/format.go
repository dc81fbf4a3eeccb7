package journal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A log is a header followed by frames. Integers are little-endian, and
// checksums are CRC-32C.
//
//	header   "MARROWLG"  version:4  generation:8  previous:8  checksum:4
//	frame    length:8  checksum of length:4  checksum of record:4  record
//
// The length has a checksum of its own because otherwise a damaged one, pointing
// past the end of the file, would pass for a torn tail and hide all that follows.
const (
	magic           = "MARROWLG"
	version         = 1
	headerSize      = 32
	frameHeaderSize = 16
)

// ErrVersion means that a later release wrote the directory.
var ErrVersion = errors.New("unknown format version")

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

type header struct {
	generation uint64
	previous   int64 // the size of the log before, so that its loss of whole frames shows
}

func (h header) write(w io.Writer) error {
	b := le.AppendUint32([]byte(magic), version)
	b = le.AppendUint64(b, h.generation)
	b = le.AppendUint64(b, uint64(h.previous))
	_, err := w.Write(le.AppendUint32(b, checksum(b)))
	return err
}

// parseHeader reads the start of a log. It looks at the version before the
// checksum, because a later version may keep that elsewhere.
func parseHeader(b []byte) (header, error) {
	switch {
	case len(b) < headerSize:
		return header{}, errors.New("the header is cut short")
	case string(b[:len(magic)]) != magic:
		return header{}, errors.New("not a Marrow log")
	case le.Uint32(b[8:]) > version:
		return header{}, fmt.Errorf("%w %d: this release reads version %d", ErrVersion, le.Uint32(b[8:]), version)
	case le.Uint32(b[8:]) != version || le.Uint32(b[28:]) != checksum(b[:28]):
		return header{}, errors.New("the header's checksum is wrong")
	}
	return header{generation: le.Uint64(b[12:]), previous: int64(le.Uint64(b[20:]))}, nil
}

// appendFrame frames a record, leaving the checksums to sealFrames, which runs
// outside the locks that the caller holds.
func appendFrame(dst, record []byte) []byte {
	dst = le.AppendUint64(dst, uint64(len(record)))
	dst = le.AppendUint64(dst, 0)
	return append(dst, record...)
}

// sealFrames fills in the checksums of a run of whole frames.
func sealFrames(b []byte) {
	for len(b) > 0 {
		end := frameHeaderSize + le.Uint64(b)
		le.PutUint32(b[8:], checksum(b[:8]))
		le.PutUint32(b[12:], checksum(b[frameHeaderSize:end]))
		b = b[end:]
	}
}
