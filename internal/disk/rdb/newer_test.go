package rdb

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/listpack"
)

// The values of one hash, as Redis 8.8 and Valkey 9.1 dumped them.
const (
	deadline0, deadline7 = "\x00\xd8\xc3\x2c\xbb\x03\x00\x00", "\x07\xd8\xc3\x2c\xbb\x03\x00\x00"

	tableDeadlines    = deadline0 + "\x03\x01\x01a\xc0\x01\x08\x01b\xc0\x02\x00\x01c\xc0\x03"
	listpackDeadlines = deadline0 + "\x2c\x2c\x00\x00\x00\x09\x00\x81a\x02\x01\x01\xf4" + deadline0 + "\x09\x81b\x02\x02\x01\xf4" +
		deadline7 + "\x09\x81c\x02\x03\x01\x00\x01\xff"
	valkeyDeadlines = "\x03\x01a\xc0\x01" + deadline0 + "\x01b\xc0\x02" + deadline7 + "\x01c\xc0\x03\xff\xff\xff\xff\xff\xff\xff\xff"
)

func TestFieldDeadlinesInEachForm(t *testing.T) {
	for _, file := range []string{
		unsummed("\x18\x01h" + tableDeadlines),
		unsummed("\x19\x01h" + listpackDeadlines),
		"VALKEY080" + unsummed("\x16\x01h" + valkeyDeadlines)[headerSize:],
	} {
		got, err := readFile(strings.NewReader(file), false)
		require.NoError(t, err)
		assert.Equal(t, []string{"a@4102444800000", "1", "b@4102444800007", "2", "c", "3"}, got["0/h"])
	}

	fields := slices.Values([]Field{{"a", "1", 4102444800000}, {"b", "2", 4102444800007}, {"c", "3", 0}})
	payload := Dump(FormHashDeadlines, func(w *Writer) { w.FieldsWithDeadlines(fields) })
	assert.Equal(t, "\x18"+tableDeadlines+"\x0c\x00", string(payload[:len(payload)-8]))

	w := NewWriter(io.Discard)
	w.Key(0, "h", FormHashDeadlines, 0, false)
	require.ErrorContains(t, w.Close(), "version 10 cannot hold")

	_, err := readFile(strings.NewReader(unsummed("\x18\x01h"+deadline0+"\x01\x81\xff\xff\xff\xff\xff\xff\xff\xff\x01a\x01b")), false)
	assert.ErrorContains(t, err, "out of range")
}

func TestKeysThatCannotBeHeldAreRefusedOrSkipped(t *testing.T) {
	const (
		id          = "\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01"
		emptyStream = "\x00\x00\x00\x00\x00\x00\x00\x00\x00"
		settings    = "\x40\x64\x40\x64"
		module      = "\x81\x45\xe2\x52\x38\xdf\x91\x2c\x03" + "\x01\x05\x02\x06\x03four\x04eight...\x05\x01x\x00"
		sound       = "\xf7" + module + "\x1a\x01a" + emptyStream + "\x00" + settings + "\x00\x00\x00" + "\x00\x01b\x01v"
	)
	for feature, item := range map[string]string{
		`a value of the module type "ReJSON-RL"`: "\x07\x01k" + module,

		FeatureArray:     "\x1c\x01k\x03\x01\x00" + "\x00\x03\x01q" + "\x05\x01\x0c\x00\x00\x00\x00\x00\x00\x00" + "\x07\x00\x02hi",
		FeatureProducers: "\x1a\x01k" + emptyStream + "\x00" + settings + "\x01\x01p\x01\x01i\x01\x01" + "\x01\x00",
		FeatureReleased:  "\x1b\x01k" + emptyStream + "\x01\x01g\x00\x00\x00\x00\x00\x01" + id + settings + "\x00\x00\x00",
		FeatureMetadata:  "\xf3\x01meta\x02\x05\x00" + "\x00\x01k\x01v",
	} {
		file := unsummed(item + sound)
		_, err := readFile(strings.NewReader(file), false)
		require.ErrorIs(t, err, ErrUnsupported)
		assert.Regexp(t, `^key "k", .*: `+strings.NewReplacer("(", `\(`, ")", `\)`).Replace(feature)+"$", err.Error())

		r, err := NewReader(strings.NewReader(file))
		var seen []string
		r.Skipped = func(e *Entry, _ uint64) { seen = append(seen, fmt.Sprintf("%s is %s", e.Key, e.Unsupported)) }
		for err == nil {
			var e *Entry
			if e, err = r.Next(); err == nil {
				seen = append(seen, string(e.Key))
			}
		}
		require.ErrorIs(t, err, io.EOF, feature)
		assert.Equal(t, []string{"k is " + feature, "a", "b"}, seen)
	}
}

func TestNarrowingChangesOnlyTheDisputedBacklens(t *testing.T) {
	var l listpack.List
	for _, length := range []int{1, 16_377, 16_378, 16_379, 2_097_146, 0} {
		l.PushBack(strings.Repeat("x", length))
	}
	s := Stream{Nodes: []StreamNode{{Listpack: l.Bytes()}}}
	s.NarrowBacklens()
	require.Equal(t, l.Size()-2, len(s.Nodes[0].Listpack))
	back, err := listpack.FromBytes(s.Nodes[0].Listpack)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(l.Bytes(), back.Bytes()))
}

func gzipped(t *testing.T, text string) string {
	var file bytes.Buffer
	z := gzip.NewWriter(&file)
	_, err := io.WriteString(z, text)
	require.NoError(t, err)
	require.NoError(t, z.Close())
	return file.String()
}

func TestGzip(t *testing.T) {
	file := gzipped(t, unsummed("\x00\x01k\x01v"))
	got, err := readFile(iotest.OneByteReader(strings.NewReader(file)), false)
	require.NoError(t, err)
	assert.Equal(t, map[string][]string{"0/k": {"v"}}, got)
	for size := range len(file) {
		_, err := readFile(strings.NewReader(file[:size]), false)
		require.ErrorIs(t, err, ErrCorrupt, "cut at %d", size)
	}
}

func TestAPreambleWithCommandsIsRefused(t *testing.T) {
	const command = "*2\r\n$3\r\nDEL\r\n$1\r\nk\r\n"
	for _, aux := range []string{"\xfa\x08aof-base\xc0\x01", "\xfa\x0caof-preamble\xc0\x01"} {
		base := unsummed(aux + "\x00\x01k\x01v")
		_, err := readFile(iotest.OneByteReader(strings.NewReader(base+command)), false)
		require.ErrorIs(t, err, ErrAppendOnly)
		_, err = readFile(strings.NewReader(base), false)
		require.NoError(t, err)
	}
	dump := unsummed("\x00\x01k\x01v")
	_, err := readFile(strings.NewReader(dump+command), false)
	require.ErrorIs(t, err, ErrAppendOnly)
	_, err = readFile(io.MultiReader(strings.NewReader(dump), iotest.ErrReader(io.ErrNoProgress)), false)
	require.NoError(t, err, "nothing is asked of an ordinary dump's source after its end")
}
