package textfile

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for file, want := range map[string]string{
		"":                                 "",
		"\xef\xbb\xbf":                     "",
		"é\ufffd\n":                        "é\ufffd\n",
		"\xef\xbb\xbfa\r\nb\rc\n":          "a\nb\nc\n",
		"\xff\xfe\xe9\x00\r\x00\n\x00":     "é\n",
		"\xfe\xff\x83\x36\xd8\x3d\xde\x00": "茶😀",
		"a\x00b\x00\x36\x83":               "ab茶",
		"\x00a\x00b":                       "ab",
		"\xff\xfe\x00\x00\x00\xf6\x01\x00": "😀",
		"\x00\x00\xfe\xff\x00\x00\x00a":    "a",
	} {
		got, err := Decode([]byte(file))
		assert.NoError(t, err, "%q", file)
		assert.Equal(t, want, got, "%q", file)
	}
}

func TestDecodeNamesLineAndCause(t *testing.T) {
	for file, want := range map[string]string{
		"a\r\n\ufffd\rcaf\xe9":        "line 3: byte 0xe9 is not UTF-8: save the file as UTF-8",
		"\x89PNG\r\n\x1a\n\x00\x00":   "line 3: a NUL byte: binary data, not text",
		"\x01\x00\x02\x00":            "line 1: a NUL byte: binary data, not text",
		"\xff\xfe\n\x00a":             "line 2: the UTF-16 text ends in the middle of a character: save the file as UTF-8",
		"\xff\xfe\x3d\xd8a\x00":       "line 1: 0xd83d is not a UTF-16 character: save the file as UTF-8",
		"\x00\x00\xfe\xff\xff\x00abc": "line 1: 0xff006162 is not a UTF-32 character: save the file as UTF-8",
	} {
		_, err := Decode([]byte(file))
		assert.EqualError(t, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Fuzz(func(t *testing.T, b []byte) {
		text, err := Decode(b)
		if err != nil {
			require.ErrorContains(t, err, "line ")
			return
		}
		require.True(t, utf8.ValidString(text))
		again, err := Decode([]byte(text))
		require.NoError(t, err)
		require.Equal(t, text, again)
	})
}
