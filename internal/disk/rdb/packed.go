package rdb

import (
	"errors"
	"iter"
	"slices"
	"strconv"

	"github.com/marrow/marrow/intset"
	"github.com/marrow/marrow/listpack"
	"github.com/marrow/marrow/ziplist"
)

// packed reads a string that holds a structure, and visits the structure's entries.
func (r *Reader) packed(unpack func([]byte) (iter.Seq[string], error), visit func(string)) {
	if r.scratch = r.in.string(r.scratch, maxPacked); r.in.err != nil {
		return
	}
	entries, err := unpack(r.scratch)
	if err != nil {
		r.in.fail(Corrupt("%v", err))
		return
	}
	for s := range entries {
		if r.in.size(uint64(len(s)), MaxString); r.in.err != nil {
			return
		}
		visit(s)
	}
}

func unpackZiplist(b []byte) (iter.Seq[string], error) {
	l, err := ziplist.FromBytes(b)
	if err != nil {
		return nil, err
	}
	return l.All(), nil
}

func unpackListpack(b []byte) (iter.Seq[string], error) {
	l, err := listpack.FromBytes(b)
	if err != nil {
		return nil, err
	}
	return l.All(), nil
}

func unpackIntset(b []byte) (iter.Seq[string], error) {
	s, err := intset.FromBytes(b)
	if err != nil {
		return nil, err
	}
	return func(yield func(string) bool) {
		for n := range s.All() {
			if !yield(strconv.FormatInt(n, 10)) {
				return
			}
		}
	}, nil
}

// A zipmap held a small hash until Redis 2.6:
//
//	count  (length field  length free value padding)...  ff
//
// A length is one byte, or 254 and four more, little-endian. Free is one byte,
// the size of the padding. A count of 254 means "count them".
const (
	zipmapBig = 254
	zipmapEnd = 255
)

var errZipmap = errors.New("malformed zipmap")

func unpackZipmap(b []byte) (iter.Seq[string], error) {
	in := input{buf: b}
	var entries []string
	count := int(in.byte())
	for first := in.byte(); first != zipmapEnd && in.err == nil; first = in.byte() {
		length, free := uint64(first), 0
		if first == zipmapBig {
			length = uint64(le.Uint32(in.fixed(4)))
		}
		if len(entries)%2 == 1 {
			free = int(in.byte())
		}
		entries = append(entries, string(in.raw(nil, in.size(length, len(b)))))
		in.raw(nil, free)
	}
	if in.err != nil || in.next != len(b) || count < zipmapBig && 2*count != len(entries) {
		return nil, errZipmap
	}
	return slices.Values(entries), nil
}
