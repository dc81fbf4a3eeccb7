package object

// This is the package's only unsafe code.
//
// A record is a key and its value in one allocation:
//
//	head   word   deadline  heap slot   key   text
//	8      8      8         4           …     …
//	              └ if it expires ┘           └ if it is a short string
//
// A short string or an integer is inline: the word is the text's length or the
// integer itself. Such a record holds no pointer, so the collector never looks
// inside it, and a look-up that finds the key has the value in the same cache
// line. Any other value is boxed: the word points to it. The collector must be
// told of that pointer, so a boxed record is allocated as one of a few struct
// types, which differ only in the bytes that follow the word.
//
// The key and the text never change, so strings may point into a record.

import (
	"encoding/binary"
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/base/heapsize"
)

type record struct {
	// Readers share a lock but update the stamp, so the head is atomic. Its
	// other bits change only under the write lock.
	head atomic.Uint64
	word int64
}

// The head, from its lowest bit: the key's length (8 bits), the kind (4), three
// flags and a spare, and the stamp (48).
const (
	kindShift    = 8
	flagVolatile = 1 << 12 // it has a deadline
	flagParity   = 1 << 13 // see snapshot.go
	flagUntidy   = 1 << 14 // it is in its table's untidy set
	stampShift   = 16
)

const (
	fixedSize  = int(unsafe.Sizeof(record{}))
	expirySize = 12

	maxInlineKey  = 256 - expirySize
	maxInlineText = 4 << 10 // giving a key a deadline copies its record
	longKey       = 0xff    // in place of the length of a key that is not inline
)

// A kind is the Encoding of an inline string, or kindBoxed plus a Type.
type kind uint8

const kindBoxed kind = 8

// boxed is a record whose word is a pointer.
type boxed[Tail any] struct {
	head  atomic.Uint64
	value unsafe.Pointer
	_     [8 - unsafe.Sizeof(uintptr(0))]byte
	tail  Tail
}

// longTail follows the word where the key is too long to be inline.
type longTail struct {
	_   [expirySize]byte
	key string
}

// newInlineRecord returns a record of an integer, or of a text of at most
// maxInlineText bytes, under a key of at most maxInlineKey.
func newInlineRecord(key string, e Encoding, word int64, text string, deadline int64) *record {
	size := fixedSize + len(key) + len(text)
	if deadline != noDeadline {
		size += expirySize
	}
	r := (*record)(unsafe.Pointer(unsafe.SliceData(make([]byte, size))))
	r.word = word
	copy(r.at(size-len(text), len(text)), text)
	return r.init(key, kind(e), deadline)
}

// newBoxedRecord returns a record that takes over the caller's reference to v.
func newBoxedRecord(key string, v Value, deadline int64) *record {
	var p unsafe.Pointer
	switch tailSize(len(key), deadline != noDeadline) {
	case 16:
		p = unsafe.Pointer(new(boxed[[16]byte]))
	case 32:
		p = unsafe.Pointer(new(boxed[[32]byte]))
	case 64:
		p = unsafe.Pointer(new(boxed[[64]byte]))
	case 128:
		p = unsafe.Pointer(new(boxed[[128]byte]))
	case 256:
		p = unsafe.Pointer(new(boxed[[256]byte]))
	default:
		p = unsafe.Pointer(&boxed[longTail]{tail: longTail{key: strings.Clone(key)}})
	}
	r := (*record)(p)
	r.setBox(v)
	return r.init(key, kindBoxed+kind(v.Type()), deadline)
}

// tailSize returns the length of a boxed record's tail, or 0 for a longTail.
func tailSize(keyLen int, volatile bool) int {
	if keyLen > maxInlineKey {
		return 0
	}
	if volatile {
		keyLen += expirySize
	}
	size := 16
	for size < keyLen {
		size *= 2
	}
	return size
}

func (r *record) init(key string, k kind, deadline int64) *record {
	head := uint64(k) << kindShift
	if deadline != noDeadline {
		head |= flagVolatile
		r.setDeadline(deadline)
	}
	if len(key) > maxInlineKey {
		head |= longKey
	} else {
		head |= uint64(len(key))
		copy(r.at(keyOffset(head), len(key)), key)
	}
	r.setNewHead(head)
	return r
}

// setNewHead sets the head of a record that no other goroutine can see yet. An
// atomic store would wait for the fresh memory to reach the cache.
func (r *record) setNewHead(head uint64) { *(*uint64)(unsafe.Pointer(&r.head)) = head }

// at returns n of the record's bytes.
func (r *record) at(offset, n int) []byte {
	if n == 0 {
		return nil // offset may be the end, and no pointer may go there
	}
	return unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(r), offset)), n)
}

func keyOffset(head uint64) int {
	if head&flagVolatile != 0 {
		return fixedSize + expirySize
	}
	return fixedSize
}

func (r *record) has(flag uint64) bool { return r.head.Load()&flag != 0 }
func (r *record) flip(flag uint64)     { r.head.Store(r.head.Load() ^ flag) }
func (r *record) kind() kind           { return kind(r.head.Load() >> kindShift & 0xf) }
func (r *record) isBoxed() bool        { return r.kind() >= kindBoxed }
func (r *record) stamp() stamp         { return stamp(r.head.Load() >> stampShift) }

func (r *record) setStamp(s stamp) {
	r.head.Store(uint64(s)<<stampShift | r.head.Load()&(1<<stampShift-1))
}

// key returns a string that keeps the whole record alive.
func (r *record) key() string {
	head := r.head.Load()
	if uint8(head) == longKey {
		return (*boxed[longTail])(unsafe.Pointer(r)).tail.key
	}
	return alias.String(r.at(keyOffset(head), int(uint8(head))))
}

// inlineText returns the text of an inline embstr or raw string.
func (r *record) inlineText() string {
	head := r.head.Load()
	return alias.String(r.at(keyOffset(head)+int(uint8(head)), int(r.word)))
}

// deadline returns Unix milliseconds, or noDeadline.
func (r *record) deadline() int64 {
	if !r.has(flagVolatile) {
		return noDeadline
	}
	return int64(binary.NativeEndian.Uint64(r.at(fixedSize, 8)))
}

// The next three are for volatile records only.

func (r *record) setDeadline(ms int64) { binary.NativeEndian.PutUint64(r.at(fixedSize, 8), uint64(ms)) }
func (r *record) heapSlot() int        { return int(binary.NativeEndian.Uint32(r.at(fixedSize+8, 4))) }
func (r *record) setHeapSlot(i int)    { binary.NativeEndian.PutUint32(r.at(fixedSize+8, 4), uint32(i)) }

// box returns the value of a boxed record.
func (r *record) box() Value {
	p := *(*unsafe.Pointer)(unsafe.Pointer(&r.word))
	switch Type(r.kind() - kindBoxed) {
	case TypeString:
		return (*String)(p)
	case TypeList:
		return (*List)(p)
	case TypeSet:
		return (*Set)(p)
	case TypeZSet:
		return (*ZSet)(p)
	case TypeHash:
		return (*Hash)(p)
	default:
		return (*Stream)(p)
	}
}

// setBox points a boxed record at v. Every value begins with its header.
func (r *record) setBox(v Value) {
	*(*unsafe.Pointer)(unsafe.Pointer(&r.word)) = unsafe.Pointer(v.head())
}

// ownSize returns the heap bytes of the record, without a boxed value's.
func (r *record) ownSize() int {
	head := r.head.Load()
	keyLen := int(uint8(head))
	switch k := r.kind(); {
	case k == kind(EncodingInt):
		return heapsize.Bytes(keyOffset(head) + keyLen)
	case k < kindBoxed:
		return heapsize.Bytes(keyOffset(head) + keyLen + int(r.word))
	case keyLen == longKey:
		return heapsize.Bytes(int(unsafe.Sizeof(boxed[longTail]{}))) + heapsize.Bytes(len(r.key()))
	}
	return fixedSize + tailSize(keyLen, head&flagVolatile != 0)
}
