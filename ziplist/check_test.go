package ziplist_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/ziplist"
)

func unhex(t testing.TB, s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	require.NoError(t, err)
	return b
}

func TestFromBytesSaysWhereTheDamageIs(t *testing.T) {
	for damaged, want := range map[string]string{
		"":                                       "offset 0: no ziplist takes 0 bytes",
		"0c000000 0a000000 0000 ff":              "offset 0: zlbytes is 12",
		"0b000000 0b000000 0000 ff":              "offset 4: zltail is 11",
		"0b000000 0a000000 0100 ff":              "offset 8: zllen is 1",
		"0b000000 0a000000 0000 00":              "offset 10: the last byte",
		"0c000000 0a000000 0000 ff ff":           "offset 10: an end mark",
		"0d000000 0a000000 0100 01f1 ff":         "offset 10: prevlen is 1",
		"0d000000 0a000000 0100 fe00 ff":         "offset 10: the entry ends before its encoding",
		"0d000000 0a000000 0100 00c1 ff":         "offset 11: 0xc1 is not an encoding",
		"0d000000 0a000000 0100 0040 ff":         "offset 11: the entry ends inside its encoding",
		"0d000000 0a000000 0100 00fe ff":         "offset 11: a payload of 1 bytes",
		"11000000 0a000000 0100 0080ffffffff ff": "offset 11: a payload of 4294967295 bytes",
	} {
		_, err := ziplist.FromBytes(unhex(t, damaged))
		assert.ErrorIs(t, err, ziplist.ErrCorrupt)
		assert.ErrorContains(t, err, want)
	}
}

func TestFromBytesTakesWideEncodingsAndCopies(t *testing.T) {
	// 5 as an int16 and 7 as a string, with an uncounted zllen.
	b := unhex(t, "12000000 0e000000 ffff 00c00500 040137 ff")
	l, err := ziplist.FromBytes(b)
	require.NoError(t, err)
	clear(b)
	assert.Equal(t, []string{"5", "7"}, slices.Collect(l.All()))
	assert.Equal(t, l.Front(), l.Find(l.Front(), "5", 0))
	assert.Equal(t, l.Back(), l.Find(l.Front(), "7", 0))
}

// Whatever FromBytes accepts must survive being read and written.
func FuzzFromBytes(f *testing.F) {
	for _, v := range readVectors(f)[:8] {
		if v.Size < 2000 {
			f.Add(v.build(f).Bytes())
		}
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		l, err := ziplist.FromBytes(b)
		if err != nil {
			require.ErrorIs(t, err, ziplist.ErrCorrupt)
			return
		}
		require.Equal(t, b, l.Bytes())
		want := slices.Collect(l.All())
		require.Len(t, l.Layout(0, len(b)).Entries, len(want))

		l.Insert(len(want)/2, xs(300))
		require.NoError(t, l.Check())
		l.Delete(len(want)/2, 1)
		l.Merge(l)
		require.NoError(t, l.Check())
		require.True(t, slices.Equal(slices.Repeat(want, 2), slices.Collect(l.All())))
	})
}
