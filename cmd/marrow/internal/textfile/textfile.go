// Package textfile reads text as people's editors save it.
//
// It trusts what a file says about itself and guesses nothing: text in a legacy
// code page is refused, since its bytes do not tell which page it is.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// The causes that Decode's errors wrap.
var (
	ErrBinary   = errors.New("binary data, not text")
	ErrEncoding = errors.New("save the file as UTF-8")
)

// A form is a Unicode encoding that is wider than UTF-8.
type form struct {
	name  string
	mark  string // the byte-order mark
	order binary.ByteOrder
}

// UTF-32 comes first because its little-endian mark begins with UTF-16's.
var forms = []form{
	{"UTF-32", "\xff\xfe\x00\x00", binary.LittleEndian},
	{"UTF-32", "\x00\x00\xfe\xff", binary.BigEndian},
	utf16LE,
	utf16BE,
}

var (
	utf16LE = form{"UTF-16", "\xff\xfe", binary.LittleEndian}
	utf16BE = form{"UTF-16", "\xfe\xff", binary.BigEndian}

	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// Decode returns the text in b as UTF-8, with LF for every CRLF or lone CR and
// no byte-order mark. It reads UTF-8, UTF-16 and UTF-32 with a mark, UTF-8
// without, and UTF-16 without if it is mostly ASCII.
//
// Its error names the line, and wraps [ErrBinary] if the text holds a NUL or
// [ErrEncoding] if it is not valid in its encoding.
func Decode(b []byte) (string, error) {
	text, err := toUTF8(b)
	if err != nil {
		return "", err
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", errorAfter(text[:i], "a NUL byte: %w", ErrBinary)
	}
	if i := firstInvalid(text); i >= 0 {
		return "", errorAfter(text[:i], "byte %#02x is not UTF-8: %w", text[i], ErrEncoding)
	}
	text = strings.TrimLeft(text, "\ufeff")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	return text, nil
}

func toUTF8(b []byte) (string, error) {
	for _, f := range forms {
		if rest, marked := bytes.CutPrefix(b, []byte(f.mark)); marked {
			return f.decode(rest)
		}
	}
	for _, f := range []form{utf16LE, utf16BE} {
		if f.looksLikeASCII(b) {
			return f.decode(b)
		}
	}
	return string(b), nil
}

// looksLikeASCII reports whether b, read as UTF-16, is mostly ASCII text with no
// stray control characters. UTF-8 text never is, for it has no zero bytes.
func (f form) looksLikeASCII(b []byte) bool {
	if len(b)%2 != 0 || bytes.IndexByte(b, 0) < 0 {
		return false
	}
	ascii := 0
	for i := 0; i < len(b); i += 2 {
		switch unit := f.unit(b[i:]); {
		case unit < ' ' && !strings.ContainsRune("\t\n\v\f\r", unit):
			return false
		case unit < utf8.RuneSelf:
			ascii++
		}
	}
	return ascii > len(b)/4
}

// unit reads one code unit, which is as wide as the mark.
func (f form) unit(b []byte) rune {
	if len(f.mark) == 2 {
		return rune(f.order.Uint16(b))
	}
	return rune(f.order.Uint32(b))
}

func (f form) decode(b []byte) (string, error) {
	var text strings.Builder
	width := len(f.mark)
	for len(b) > 0 {
		if len(b) < width {
			return "", errorAfter(text.String(), "the %s text ends in the middle of a character: %w", f.name, ErrEncoding)
		}
		r := f.unit(b)
		b = b[width:]
		if width == 2 && len(b) >= width {
			if pair := utf16.DecodeRune(r, f.unit(b)); pair != utf8.RuneError {
				r, b = pair, b[width:]
			}
		}
		if !utf8.ValidRune(r) {
			return "", errorAfter(text.String(), "%#x is not a %s character: %w", uint32(r), f.name, ErrEncoding)
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

// firstInvalid returns the index of the first byte that is not UTF-8, or -1.
func firstInvalid(s string) int {
	if utf8.ValidString(s) {
		return -1
	}
	for i, r := range s {
		if r == utf8.RuneError && !strings.HasPrefix(s[i:], string(utf8.RuneError)) {
			return i
		}
	}
	return -1
}

// errorAfter describes a fault that follows the given sound text.
func errorAfter(sound, format string, args ...any) error {
	line := 1 + strings.Count(lineEnds.Replace(sound), "\n")
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}
