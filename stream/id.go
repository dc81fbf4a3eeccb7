package object

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ErrInvalidStreamID is returned for text that is not a stream ID, and for a new
// entry whose ID is 0-0.
var ErrInvalidStreamID = errors.New("marrow: invalid stream ID")

// A StreamID names an entry of a stream, and orders it among the others. The zero
// value, 0-0, comes before every entry.
type StreamID struct {
	Ms  uint64 // usually the Unix time of the entry, in milliseconds
	Seq uint64 // tells apart the entries of one millisecond
}

// MaxStreamID returns the greatest ID, which Redis writes as "+".
func MaxStreamID() StreamID { return StreamID{math.MaxUint64, math.MaxUint64} }

// ParseStreamID reads "ms-seq", or "ms" for "ms-0", in O(len(s)). Anything else
// is [ErrInvalidStreamID].
func ParseStreamID(s string) (StreamID, error) {
	msText, seqText, hasSeq := strings.Cut(s, "-")
	if !hasSeq {
		seqText = "0"
	}
	ms, msErr := strconv.ParseUint(msText, 10, 64)
	seq, seqErr := strconv.ParseUint(seqText, 10, 64)
	if msErr != nil || seqErr != nil {
		return StreamID{}, fmt.Errorf("%w: %.64q", ErrInvalidStreamID, s)
	}
	return StreamID{ms, seq}, nil
}

// String returns the ID as "ms-seq", in O(1).
func (id StreamID) String() string {
	var buf [len("18446744073709551615-18446744073709551615")]byte
	return string(id.appendText(buf[:0]))
}

func (id StreamID) appendText(b []byte) []byte {
	return strconv.AppendUint(append(strconv.AppendUint(b, id.Ms, 10), '-'), id.Seq, 10)
}

// MarshalText returns the text of [StreamID.String], in O(1). It never fails.
func (id StreamID) MarshalText() ([]byte, error) { return id.appendText(nil), nil }

// UnmarshalText sets id as [ParseStreamID] would, with its cost and its error.
func (id *StreamID) UnmarshalText(text []byte) error {
	parsed, err := ParseStreamID(string(text))
	if err == nil {
		*id = parsed
	}
	return err
}

// Compare returns -1, 0 or +1 as id comes before, is, or comes after other, in
// O(1).
func (id StreamID) Compare(other StreamID) int {
	if id.Ms != other.Ms {
		return cmp.Compare(id.Ms, other.Ms)
	}
	return cmp.Compare(id.Seq, other.Seq)
}

// Next returns the least ID after id, in O(1); ok is false if id is the greatest.
// It turns an exclusive start of a range into an inclusive one.
func (id StreamID) Next() (next StreamID, ok bool) {
	if id.Seq++; id.Seq == 0 {
		id.Ms++
	}
	return id, !id.isZero()
}

// Prev returns the greatest ID before id, in O(1); ok is false if id is 0-0.
func (id StreamID) Prev() (prev StreamID, ok bool) {
	if id.Seq--; id.Seq == math.MaxUint64 {
		id.Ms--
	}
	return id, id != MaxStreamID()
}

func (id StreamID) before(other StreamID) bool {
	return id.Ms < other.Ms || id.Ms == other.Ms && id.Seq < other.Seq
}

func (id StreamID) isZero() bool { return id == StreamID{} }

// key returns the ID as a key of a radix tree: big-endian, so that the order of
// the bytes is the order of the IDs.
func (id StreamID) key() string {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:8], id.Ms)
	binary.BigEndian.PutUint64(b[8:], id.Seq)
	return string(b[:])
}
