package listpack

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFromBytesWidensNarrowBacklens(t *testing.T) {
	for length, backlen := range map[int]string{16_378: "\x7f\xff", 2_097_146: "\x7f\xff\xff"} {
		text := strings.Repeat("x", length)
		entry := string(binary.LittleEndian.AppendUint32([]byte{encStr32}, uint32(length))) + text + backlen
		narrow := []byte("size\x04\x00" + entry + "\x07\x01" + entry + entry + "\xff")
		binary.LittleEndian.PutUint32(narrow, uint32(len(narrow)))

		l, err := FromBytes(narrow)
		require.NoError(t, err)
		require.NoError(t, l.Check())
		assert.True(t, slices.Equal([]string{text, "7", text, text}, slices.Collect(l.All())))
		assert.Equal(t, len(narrow)+3, l.Size())

		narrow[len(narrow)-2]--
		_, err = FromBytes(narrow)
		require.ErrorIs(t, err, ErrCorrupt)
	}
}
