package object

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/marrow/marrow/stream"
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
func MaxStreamID() StreamID { return StreamID(stream.MaxID()) }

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
func (id StreamID) String() string { return stream.ID(id).String() }

// MarshalText returns the text of [StreamID.String], in O(1). It never fails.
func (id StreamID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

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
func (id StreamID) Compare(other StreamID) int { return stream.ID(id).Compare(stream.ID(other)) }

// Next returns the least ID after id, in O(1); ok is false if id is the greatest.
// It turns an exclusive start of a range into an inclusive one.
func (id StreamID) Next() (next StreamID, ok bool) {
	after, ok := stream.ID(id).Next()
	return StreamID(after), ok
}

// Prev returns the greatest ID before id, in O(1); ok is false if id is 0-0.
func (id StreamID) Prev() (prev StreamID, ok bool) {
	before, ok := stream.ID(id).Prev()
	return StreamID(before), ok
}

func (id StreamID) before(other StreamID) bool { return id.Compare(other) < 0 }

func (id StreamID) isZero() bool { return id == StreamID{} }
