package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryFormOfUnicodeGivesTheSameText(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":                  "\xef\xbb\xbfa茶\r\n",
		"UTF-16, little-endian":  "\xff\xfea\x00\x36\x83\n\x00",
		"UTF-16, big-endian":     "\xfe\xff\x00a\x83\x36\x00\r",
		"UTF-16, without a mark": "\x00a\x83\x36\x00\n",
		"UTF-32":                 "\xff\xfe\x00\x00a\x00\x00\x00\x36\x83\x00\x00\n\x00\x00\x00",
	} {
		text, err := decode([]byte(saved))
		assert.NoError(t, err, name)
		assert.Equal(t, "a茶\n", text, name)
	}
	_, err := decode([]byte("\xff\xfea\x00b"))
	assert.Equal(t, errDamaged, err)
}
