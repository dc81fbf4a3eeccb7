package rdb

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// What kind of file this is, as its first bytes and those after its end tell.

const gzipMagic = "\x1f\x8b"

// otherPackings are the first bytes of the files that a dump is often found inside.
var otherPackings = []struct{ magic, name string }{
	{"\x28\xb5\x2f\xfd", "zstd"},
	{"\xfd7zXZ", "xz"},
	{"BZh", "bzip2"},
	{"\x04\x22\x4d\x18", "lz4"},
	{"PK\x03\x04", "zip"},
}

// NewReader reads the header of a file, which may be gzipped. Offsets then count
// the bytes that come out of gzip. It may read src beyond the end of the file.
func NewReader(src io.Reader) (*Reader, error) {
	r := &Reader{in: input{src: src, buf: make([]byte, 0, bufferSize)}}
	if in := &r.in; IsGzip(in.peek(len(gzipMagic))) {
		in.src, in.err = Gunzip(io.MultiReader(bytes.NewReader(bytes.Clone(in.buf)), src))
		in.buf, r.gzipped = in.buf[:0], true
	}
	r.in.fail(otherKind(r.in.peek(headerSize)))
	r.header(string(r.in.fixed(headerSize)))
	return r, r.err()
}

func (r *Reader) header(text string) {
	digits, isRedis := strings.CutPrefix(text, magic)
	digits, r.Valkey = strings.CutPrefix(digits, valkeyMagic)
	version, err := strconv.ParseUint(digits, 10, 16)
	switch {
	case !isRedis && !r.Valkey || err != nil:
		r.in.fail(Corrupt("not an RDB file: it begins with %q", text))
	case r.Valkey && version != ValkeyVersion:
		r.in.fail(unsupported("Valkey's version %d; its version %d is read", version, ValkeyVersion))
	case !r.Valkey && (version < 1 || version > MaxVersion):
		r.in.fail(unsupported("version %d; versions 1 to %d are read", version, MaxVersion))
	}
	r.Version = int(version)
}

// otherKind returns an error that says what a file is, if it is known to be no dump.
func otherKind(start []byte) error {
	if BeginsWithCommand(start) {
		return fmt.Errorf("%w, of commands and no keys", ErrAppendOnly)
	}
	for _, packing := range otherPackings {
		if bytes.HasPrefix(start, []byte(packing.magic)) {
			return unsupported("the file is compressed with %s, and only gzip is read: unpack it first", packing.name)
		}
	}
	return nil
}

// IsGzip reports whether b begins as a gzipped file does.
func IsGzip(b []byte) bool { return bytes.HasPrefix(b, []byte(gzipMagic)) }

// BeginsWithHeader reports whether b begins as an RDB file does.
func BeginsWithHeader(b []byte) bool {
	return bytes.HasPrefix(b, []byte(magic)) || bytes.HasPrefix(b, []byte(valkeyMagic))
}

// BeginsWithCommand reports whether b begins as an append-only file's commands
// do: with a count of arguments, or a timestamp.
func BeginsWithCommand(b []byte) bool {
	return len(b) > 1 && b[0] == '*' && '1' <= b[1] && b[1] <= '9' || bytes.HasPrefix(b, []byte("#TS:"))
}

// refuseCommands fails if the file that has just ended is only the start of an
// append-only file, whose keys are out of date without the commands after them.
func (r *Reader) refuseCommands() {
	// An ordinary dump may come from a connection that stays open, so nothing more
	// is asked of its source. Gzip checks its own checksum only when it is asked.
	if r.AppendOnly || r.gzipped {
		r.in.peek(headerSize)
	}
	if rest := r.in.buf[r.in.next:]; BeginsWithCommand(rest) || r.AppendOnly && len(rest) > 0 {
		r.in.fail(fmt.Errorf("%w, and commands that change these keys follow them", ErrAppendOnly))
	}
}

// Gunzip returns a reader of what src holds gzipped. Damage gives ErrCorrupt, and
// so does a cut, which must not pass for the end of the data.
func Gunzip(src io.Reader) (io.Reader, error) {
	z, err := gzip.NewReader(src)
	return gunzipper{z}, gzipFault(err)
}

type gunzipper struct{ z *gzip.Reader }

func (g gunzipper) Read(b []byte) (int, error) {
	n, err := g.z.Read(b)
	return n, gzipFault(err)
}

func gzipFault(err error) error {
	_, badBits := errors.AsType[flate.CorruptInputError](err)
	if badBits || errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Corrupt("the gzip file is damaged or cut short: %v", err)
	}
	return err
}
