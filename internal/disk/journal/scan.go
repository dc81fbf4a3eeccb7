package journal

import (
	"bufio"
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
	size   int64
	offset int64 // the end of the last sound frame
	head   [frameHeaderSize]byte
	record []byte
}

func newScanner(r io.Reader, size int64) *scanner {
	return &scanner{r: bufio.NewReaderSize(r, 64<<10), size: size, offset: headerSize}
}

// next returns a record that is valid until the next call, or io.EOF.
func (s *scanner) next() ([]byte, error) {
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

// isTorn reports whether an interrupted write explains the error from next. Such
// a write leaves a frame cut short, or, where the file grew before its bytes
// reached the disk, a frame that turns into zeros and has only zeros after it.
func (s *scanner) isTorn(err error) bool {
	if !errors.Is(err, errLengthChecksum) && !errors.Is(err, errRecordChecksum) {
		return errors.Is(err, errCutShort)
	}
	for {
		if b, err := s.r.ReadByte(); err != nil || b != 0 {
			return errors.Is(err, io.EOF)
		}
	}
}
