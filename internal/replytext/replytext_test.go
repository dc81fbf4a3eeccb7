package replytext

import (
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/object/command"
)

func leaf(kind command.Kind, text string) command.Reply { return command.Reply{Kind: kind, Text: text} }

func nest(kind command.Kind, elems ...command.Reply) command.Reply {
	return command.Reply{Kind: kind, Elems: elems}
}

func TestFormat(t *testing.T) {
	a, seven := leaf(command.KindString, "a"), command.Reply{Kind: command.KindInteger, Int: 7}
	pair := nest(command.KindArray, seven, leaf(command.KindNull, ""))
	for want, reply := range map[string]command.Reply{
		"":                                 {},
		"OK":                               leaf(command.KindStatus, "OK"),
		"(error) ERR 'é'":                  leaf(command.KindError, "ERR 'é'"),
		"(double) 1.5":                     leaf(command.KindDouble, "1.5"),
		`"\"\\\r\n\t\x00\x1b\xc3\xa9\xff"`: leaf(command.KindString, "\"\\\r\n\t\x00\x1bé\xff"),
		"a:1\nb:2":                         leaf(command.KindVerbatim, "a:1\r\nb:2\r\n"),
		"(empty array)":                    nest(command.KindArray),
		"(empty hash)":                     nest(command.KindMap),
		`1~ "a"`:                           nest(command.KindSet, a),
		`1# "a" => (integer) 7`:            nest(command.KindMap, a, seven),
		"1) \"a\"\n2) 1) (integer) 7\n   2) (nil)": nest(command.KindPush, a, pair),
	} {
		assert.Equal(t, want, Format(reply, Options{}))
	}

	ten := Format(nest(command.KindArray, slices.Repeat([]command.Reply{pair}, 10)...), Options{})
	assert.True(t, strings.HasSuffix(ten, "\n 9) 1) (integer) 7\n    2) (nil)\n10) 1) (integer) 7\n    2) (nil)"), ten)
}

func TestOptions(t *testing.T) {
	assert.Equal(t, `"名字\xe2\x80\xae\xff"`, Format(leaf(command.KindString, "名字\u202e\xff"), Options{KeepUTF8: true}))
	assert.Equal(t, "# Server\n\\x1b", Format(leaf(command.KindString, "# Server\r\n\x1b\r\n"), Options{Raw: true}))
	assert.True(t, IsRaw("info", "server"))
	assert.True(t, IsRaw("CLIENT", "list"))
	assert.False(t, IsRaw("GET", "info"))
	assert.False(t, IsRaw())
}

func FuzzNothingReachesTheTerminalAsAControl(f *testing.F) {
	for kind := range command.KindPush {
		f.Add(uint8(kind), "\x1b[2J\r\u009b\x9b\x7f\u202e", true, true)
	}
	f.Fuzz(func(t *testing.T, kind uint8, text string, keepUTF8, raw bool) {
		got := Format(leaf(command.Kind(kind), text), Options{KeepUTF8: keepUTF8, Raw: raw})
		assert.True(t, utf8.ValidString(got), "%q", got)
		assert.False(t, strings.ContainsFunc(got, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }), "%q", got)
	})
}
