package journal

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
)

// Why a frame could not be read.
var (
	errCutShort       = errors.New("a record is cut short")
	errLengthChecksum = errors.New("the checksum of a record's length is wrong")
	errRecordChecksum = errors.New("a record's checksum is wrong")
)

// A scanner reads the frames of one log.
type scanner struct {
	r      *bufio.Reader
	header header
	size   int64

	start, offset int64 // where the frame that next tried last begins, and where the sound ones end
	vouched       int64 // what the last mark said
	head          [frameHeaderSize]byte
	record        []byte
}

// newScanner reads from r, which is at offset, up to size.
func newScanner(r io.Reader, h header, offset, size int64) *scanner {
	return &scanner{r: bufio.NewReaderSize(r, 64<<10), header: h, size: size, offset: offset}
}

// next returns a record that is valid until the next call, or io.EOF.
func (s *scanner) next() ([]byte, error) {
	for {
		s.start = s.offset
		body, err := s.frame()
		if err != nil || !s.atMark() {
			return body, err
		}
		synced := le.Uint64(body)
		if synced > uint64(s.start) {
			return nil, errors.New("a mark vouches for what comes after it")
		}
		s.vouched = int64(synced)
	}
}

func (s *scanner) atMark() bool { return s.header.hasMarks() && le.Uint64(s.head[:]) == s.header.tag }

// frame reads one frame, and returns what follows its head.
func (s *scanner) frame() ([]byte, error) {
	left := s.size - s.offset - frameHeaderSize
	switch {
	case s.offset == s.size:
		return nil, io.EOF
	case left < 0:
		return nil, errCutShort
	}
	if err := s.read(s.head[:]); err != nil {
		return nil, err
	}
	length := le.Uint64(s.head[:])
	if s.atMark() {
		length = markSize - frameHeaderSize
	}
	switch {
	case le.Uint32(s.head[8:]) != checksum(s.head[:8]):
		return nil, errLengthChecksum
	case length > uint64(left):
		return nil, errCutShort
	case length > math.MaxInt:
		return nil, errors.New("a record is too large for a 32-bit program")
	}
	s.record = slices.Grow(s.record[:0], int(length))[:length]
	if err := s.read(s.record); err != nil {
		return nil, err
	}
	if le.Uint32(s.head[12:]) != checksum(s.record) {
		return nil, errRecordChecksum
	}
	s.offset += frameHeaderSize + int64(length)
	return s.record, nil
}

// read fills b with bytes that the file's size promises.
func (s *scanner) read(b []byte) error {
	_, err := io.ReadFull(s.r, b)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// isTorn reports whether a crash explains the error from next.
func (s *scanner) isTorn(err error) bool {
	switch {
	case !errors.Is(err, errLengthChecksum) && !errors.Is(err, errRecordChecksum):
		return errors.Is(err, errCutShort)
	case s.header.hasMarks():
		return !s.laterMarkVouches()
	}
	// Version 1 does not say how far it was synced. A file may grow before its bytes
	// reach the disk, so zeros to the end are forgiven, and nothing else is.
	for {
		if b, err := s.r.ReadByte(); err != nil || b != 0 {
			return errors.Is(err, io.EOF)
		}
	}
}

// laterMarkVouches searches the rest of the log for a mark which says that the bad
// frame was synced. The frames cannot be followed, since a length may be lost.
func (s *scanner) laterMarkVouches() bool {
	tag := le.AppendUint64(nil, s.header.tag)
	for {
		window, err := s.r.Peek(s.r.Size())
		for rest := window; ; rest = rest[1:] {
			at := bytes.Index(rest, tag)
			if at < 0 || len(rest)-at < markSize {
				break
			}
			rest = rest[at:]
			synced := int64(le.Uint64(rest[frameHeaderSize:]))
			if synced > s.start && bytes.HasPrefix(rest, s.header.mark(synced)) {
				return true
			}
		}
		if err != nil {
			return false
		}
		_, _ = s.r.Discard(len(window) - markSize + 1) // a mark may straddle two windows
	}
}
