package journal

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A log is a header followed by frames, each of which is a record or a mark.
// Integers are little-endian, and checksums are CRC-32C.
//
//	header   "MARROWLG"  version:4  generation:8  previous:8  tag:8  checksum:4
//	record   length:8  checksum of length:4  checksum of the rest:4  record
//	mark     tag:8     checksum of tag:4     checksum of the rest:4  synced:8
//
// The length has a checksum of its own because otherwise a damaged one, pointing
// past the end of the file, would pass for a torn tail and hide all that follows.
//
// Version 1 has no tag and no marks.
const (
	magic           = "MARROWLG"
	version         = 2
	headerSize      = 40
	headerSizeV1    = 32
	frameHeaderSize = 16
	markSize        = frameHeaderSize + 8
)

// ErrVersion means that a later release wrote the directory.
var ErrVersion = errors.New("unknown format version")

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

type header struct {
	version    uint32
	generation uint64
	// previous is how much of the log before this one counts. In version 1 that is
	// always all of it.
	previous int64
	// tag begins each mark. Beyond a hole, marks can be found only by searching, so
	// it is random: no value that a user stores can pass for a mark. Its top bit is
	// set, so it is no record's length.
	tag uint64
}

func newHeader(generation uint64, previous int64) header {
	var tag [8]byte
	_, _ = rand.Read(tag[:]) // it never fails
	return header{version, generation, previous, le.Uint64(tag[:]) | 1<<63}
}

func (h header) hasMarks() bool { return h.version > 1 }

func (h header) size() int64 {
	if h.hasMarks() {
		return headerSize
	}
	return headerSizeV1
}

func (h header) write(w io.Writer) error {
	b := le.AppendUint32([]byte(magic), version)
	b = le.AppendUint64(b, h.generation)
	b = le.AppendUint64(b, uint64(h.previous))
	b = le.AppendUint64(b, h.tag)
	_, err := w.Write(le.AppendUint32(b, checksum(b)))
	return err
}

// readHeader reads the start of a log. It looks at the version before the
// checksum, because a later version may keep that elsewhere.
func readHeader(r io.Reader) (header, error) {
	errShort := errors.New("the header is cut short")
	b := make([]byte, headerSize)
	if _, err := io.ReadFull(r, b[:headerSizeV1]); err != nil {
		return header{}, errShort
	}
	h := header{version: le.Uint32(b[8:]), generation: le.Uint64(b[12:]), previous: int64(le.Uint64(b[20:]))}
	switch {
	case string(b[:len(magic)]) != magic:
		return header{}, errors.New("not a Marrow log")
	case h.version > version:
		return header{}, fmt.Errorf("%w %d: this release reads up to version %d", ErrVersion, h.version, version)
	case h.hasMarks():
		if _, err := io.ReadFull(r, b[headerSizeV1:]); err != nil {
			return header{}, errShort
		}
		h.tag = le.Uint64(b[28:])
	}
	if end := h.size() - 4; h.version == 0 || le.Uint32(b[end:]) != checksum(b[:end]) {
		return header{}, errors.New("the header's checksum is wrong")
	}
	return h, nil
}

// mark returns the frame that says that the log's first bytes are synced.
func (h header) mark(synced int64) []byte {
	b := make([]byte, markSize)
	le.PutUint64(b, h.tag)
	le.PutUint64(b[frameHeaderSize:], uint64(synced))
	seal(b)
	return b
}

// appendFrame frames a record, leaving the checksums to sealFrames, which runs
// outside the locks that the caller holds.
func appendFrame(dst, record []byte) []byte {
	dst = le.AppendUint64(dst, uint64(len(record)))
	dst = le.AppendUint64(dst, 0)
	return append(dst, record...)
}

// sealFrames fills in the checksums of a run of whole records.
func sealFrames(b []byte) {
	for len(b) > 0 {
		end := frameHeaderSize + le.Uint64(b)
		seal(b[:end])
		b = b[end:]
	}
}

func seal(frame []byte) {
	le.PutUint32(frame[8:], checksum(frame[:8]))
	le.PutUint32(frame[12:], checksum(frame[frameHeaderSize:]))
}
