package object

import (
	"github.com/marrow/marrow/internal/packed"
	"github.com/marrow/marrow/ziplist"
)

// A small collection is one block of bytes, so the keyspace need not keep a
// header for it. It keeps the block, and puts a reused value over it for as long
// as a call lasts.

// A form says what structure a collection's block is. It fits in two bits.
type form uint8

const (
	formZiplist form = iota
	formListpack
	formIntset
	formQuicklistNode // a ziplist that is the one node of a quicklist
)

var formEncodings = [...]Encoding{
	formZiplist:       EncodingZiplist,
	formListpack:      EncodingListpack,
	formIntset:        EncodingIntset,
	formQuicklistNode: EncodingQuicklist,
}

func (f form) encoding() Encoding { return formEncodings[f] }

// A packable is a value that may be one block: a [Hash], [Set], [ZSet] or [List].
type packable interface {
	Value
	// pack returns the value's whole content if it is one block, without copying.
	pack() (f form, b []byte, ok bool)
	// unpack makes the receiver a value over b, which pack once returned. Writes
	// change b in place, may use its capacity, and leave it if they need more.
	// Nothing that a read or clone returns shares memory with b.
	unpack(f form, b []byte)
	// reset makes the receiver what a new value is under its limits. Its first
	// bytes go in buf's capacity.
	reset(buf []byte)
}

// maxPackedBytes is where a block converts, however high its limits are set.
const maxPackedBytes = 1 << 30

// packedKind returns the structure that a new value's block is.
func (l *Limits) packedKind() packed.Kind {
	if l.Listpacks {
		return packed.Listpack
	}
	return packed.Ziplist
}

// packedForm returns the form of a value that is l and nothing more.
func packedForm(l *packed.List) form {
	if l.Kind() == packed.Listpack {
		return formListpack
	}
	return formZiplist
}

// kind returns the structure of a block that is not an intset.
func (f form) kind() packed.Kind {
	if f == formListpack {
		return packed.Listpack
	}
	return packed.Ziplist
}

// entryText returns a copy of an entry's text. A small integer's costs nothing.
func entryText(e ziplist.Entry) string {
	if n, isInt := e.Int(); isInt {
		return intText(n)
	}
	return e.String()
}
