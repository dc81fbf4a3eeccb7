package stream

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"
)

// An ID names an entry of a stream, and orders it among the others. The zero
// value, 0-0, comes before every entry.
type ID struct {
	Ms  uint64 // usually the Unix time of the entry, in milliseconds
	Seq uint64 // tells apart the entries of one millisecond
}

// MaxID returns the greatest ID, which Redis writes as "+".
func MaxID() ID { return ID{math.MaxUint64, math.MaxUint64} }

// String returns the ID as "ms-seq", in O(1).
func (id ID) String() string {
	var buf [len("18446744073709551615-18446744073709551615")]byte
	text := append(strconv.AppendUint(buf[:0], id.Ms, 10), '-')
	return string(strconv.AppendUint(text, id.Seq, 10))
}

// Compare returns -1, 0 or +1 as id comes before, is, or comes after other, in
// O(1).
func (id ID) Compare(other ID) int {
	if id.Ms != other.Ms {
		return cmp.Compare(id.Ms, other.Ms)
	}
	return cmp.Compare(id.Seq, other.Seq)
}

// Next returns the least ID after id, in O(1); ok is false if id is the greatest.
// It turns an exclusive start of a range into an inclusive one.
func (id ID) Next() (next ID, ok bool) {
	if id.Seq++; id.Seq == 0 {
		id.Ms++
	}
	return id, !id.isZero()
}

// Prev returns the greatest ID before id, in O(1); ok is false if id is 0-0.
func (id ID) Prev() (prev ID, ok bool) {
	if id.Seq--; id.Seq == math.MaxUint64 {
		id.Ms--
	}
	return id, id != MaxID()
}

func (id ID) before(other ID) bool {
	return id.Ms < other.Ms || id.Ms == other.Ms && id.Seq < other.Seq
}

func (id ID) isZero() bool { return id == ID{} }

// key returns the ID as a key of a radix tree: big-endian, so that the order of
// the bytes is the order of the IDs.
func (id ID) key() string {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:8], id.Ms)
	binary.BigEndian.PutUint64(b[8:], id.Seq)
	return string(b[:])
}
