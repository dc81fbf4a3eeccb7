package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// decode returns the text of a file that was saved in any form of Unicode. It
// refuses other bytes, since they do not tell which code page they are in.
func decode(b []byte) (string, error) {
	text, err := toUTF8(b)
	if err != nil {
		return "", err
	}
	text = strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(text)
	line := func(i int) int { return 1 + strings.Count(text[:i], "\n") }
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", fmt.Errorf("line %d: a NUL byte: binary data, not text", line(i))
	}
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return "", fmt.Errorf("line %d: byte %#02x is not UTF-8: save the file as UTF-8", line(i), text[i])
		}
	}
	return text, nil
}

var errDamaged = errors.New("damaged UTF-16 or UTF-32: save the file as UTF-8")

// toUTF8 converts UTF-32 and UTF-16, and leaves anything else as it is.
func toUTF8(b []byte) (string, error) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(b) >= 4 && order.Uint32(b) == '\ufeff' {
			runes := make([]rune, len(b)/4)
			if n, _ := binary.Decode(b, order, runes); n < len(b) {
				return "", errDamaged
			}
			return string(runes), nil
		}
		if isUTF16(b, order) {
			units := make([]uint16, len(b)/2)
			if n, _ := binary.Decode(b, order, units); n < len(b) {
				return "", errDamaged
			}
			return string(utf16.Decode(units)), nil
		}
	}
	return string(b), nil
}

// isUTF16 reports whether b has a byte-order mark, or without one reads as
// mostly ASCII. UTF-8 text never does, for it has no zero bytes.
func isUTF16(b []byte, order binary.ByteOrder) bool {
	if len(b) >= 2 && order.Uint16(b) == '\ufeff' {
		return true
	}
	if len(b)%2 != 0 || bytes.IndexByte(b, 0) < 0 {
		return false
	}
	ascii := 0
	for pair := range slices.Chunk(b, 2) {
		if unit := order.Uint16(pair); unit < '\t' {
			return false
		} else if unit < utf8.RuneSelf {
			ascii++
		}
	}
	return ascii > len(b)/4
}
