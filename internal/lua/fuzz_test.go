package lua_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

// survive runs a script, which may fail, but not by a panic that the runtime had to catch.
func survive(t *testing.T, source string, args ...string) string {
	reply := (&host{patience: 2000}).eval(t, source, args...).String()
	if !strings.Contains(source+strings.Join(args, ""), "internal error") {
		require.NotContains(t, reply, "internal error")
	}
	return reply
}

func FuzzScript(f *testing.F) {
	file, err := os.ReadFile("testdata/scripts.txt")
	require.NoError(f, err)
	for line := range strings.Lines(string(file)) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, source string) { survive(t, source, "3", "x") })
}

// What encoding/json finds valid must decode, but for half a surrogate pair, and
// what is then encoded must be valid.
func FuzzJSON(f *testing.F) {
	for _, input := range []string{`{"a":[1,2.5e3,null,true],"b":"\u00e9\ud83d\ude00\n"}`, `[[[`, `"\u12`, `-0x1p`, ``} {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		const script = `cjson.encode_invalid_numbers('null') return cjson.encode(cjson.decode(ARGV[1]))`
		survive(t, script, input)
		if len(input) < 1000 && utf8.ValidString(input) && json.Valid([]byte(input)) && !strings.Contains(strings.ToLower(input), `\ud`) {
			again := new(host).eval(t, script, input)
			require.True(t, json.Valid([]byte(again.Text)), again.Text)
		}
	})
}

// Whatever is unpacked can be packed, and unpacked again.
func FuzzMessagePack(f *testing.F) {
	for _, input := range []string{"\x82\xa1a\x01\xa1b\x92\xcb\x40\x09\x21\xfb\x54\x44\x2d\x18\xc3", "\xdf\xff\xff\xff\xff", "\x81\xc0\x01", "\xd3\x80"} {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		if reply := survive(t, `cmsgpack.unpack(ARGV[1]) return 1`, input); reply == ":1" && input != "" && len(input) < 16 {
			require.Equal(t, ":1", survive(t, `cmsgpack.unpack(cmsgpack.pack(cmsgpack.unpack(ARGV[1]))) return 1`, input))
		}
	})
}

func FuzzPattern(f *testing.F) {
	f.Add("hello (big) world", "%f[%w](%a-)%s*(%b())()", "%2%1")
	f.Add("aa", "^(a)%1[^]-a%]$", "%")
	f.Fuzz(func(t *testing.T, subject, pattern, replacement string) {
		survive(t, `return {ARGV[1]:find(ARGV[2])}`, subject, pattern)
		survive(t, `return {ARGV[1]:gsub(ARGV[2], ARGV[3])}`, subject, pattern, replacement)
	})
}

func FuzzFormats(f *testing.F) {
	f.Add(">!4 i3 Bc0 s d", "\x00\x00\x01\x00\x02abc\x00")
	f.Add("%-+ #05.3g %q %5.2s", "0x1.8p3")
	f.Fuzz(func(t *testing.T, format, data string) {
		for _, call := range []string{"struct.unpack", "struct.pack", "struct.size", "string.format", "tonumber"} {
			survive(t, "return {"+call+"(ARGV[1], ARGV[2], ARGV[2], 3)}", format, data)
		}
		survive(t, "return {struct.unpack(ARGV[1], ARGV[2])}", format, data)
	})
}
