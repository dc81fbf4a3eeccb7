package resp

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writeEveryKind(w *Writer) {
	w.Push(9)
	w.Status("O\r\nK")
	w.Error("ERR a\nb")
	w.Int(-7)
	w.Null()
	w.NullArray()
	w.Verbatim("a:b")
	w.Map(1)
	w.Bulk("\r\n")
	w.Double("1.5")
	w.Set(0)
	w.Array(0)
}

func TestWriteAndReadEveryKind(t *testing.T) {
	for _, tc := range []struct {
		resp3      bool
		wire, text string
	}{
		{
			false, "*9\r\n+O  K\r\n-ERR a b\r\n:-7\r\n$-1\r\n*-1\r\n$3\r\na:b\r\n*2\r\n$2\r\n\r\n\r\n$3\r\n1.5\r\n*0\r\n*0\r\n",
			`*[+O  K -ERR a b :-7 $nil *nil "a:b" *["\r\n" "1.5"] *[] *[]]`,
		},
		{
			true, ">9\r\n+O  K\r\n-ERR a b\r\n:-7\r\n_\r\n_\r\n=7\r\ntxt:a:b\r\n%1\r\n$2\r\n\r\n\r\n,1.5\r\n~0\r\n*0\r\n",
			`>[+O  K -ERR a b :-7 _ _ =a:b %["\r\n" ,1.5] ~[] *[]]`,
		},
	} {
		w := Writer{RESP3: tc.resp3}
		writeEveryKind(&w)
		assert.Equal(t, tc.wire, string(w.Bytes()))
		v, err := ReadValue(bufio.NewReader(strings.NewReader(tc.wire)))
		require.NoError(t, err)
		assert.Equal(t, tc.text, v.String())
	}
}

func TestWriterStopsAtItsLimit(t *testing.T) {
	w := Writer{Limit: 20}
	w.Bulk("0123456789")
	require.False(t, w.Overflowed())
	mark := w.Len()
	w.Bulk("0123456789")
	assert.True(t, w.Overflowed())
	assert.Equal(t, mark, w.Len())
	w.Truncate(mark)
	assert.False(t, w.Overflowed())
}

func TestTheLimitIsForEachReply(t *testing.T) {
	for _, write := range []func(*Writer, string){(*Writer).Bulk, (*Writer).Status, (*Writer).Verbatim} {
		w := Writer{Limit: 20, RESP3: true}
		for range 5 {
			w.Begin()
			write(&w, "0123456789")
		}
		require.False(t, w.Overflowed())
		write(&w, "0123456789")
		assert.True(t, w.Overflowed())
	}
}

func TestBadReplies(t *testing.T) {
	for wire, want := range map[string]error{
		"\r\n":                            ProtocolError("malformed line in reply"),
		"+OK\n":                           ProtocolError("malformed line in reply"),
		"HTTP/1.1 400\r\n":                ProtocolError(`malformed reply "HTTP/1.1 400"`),
		"?1\r\n":                          ProtocolError(`unknown reply type "?"`),
		"$-2\r\n":                         ProtocolError("invalid length in reply"),
		"%9223372036854775807\r\n":        ProtocolError("invalid length in reply"),
		"$1\r\nabc\r\n":                   ProtocolError("bulk string is longer than its declared length"),
		"$2000000000\r\nabc":              io.ErrUnexpectedEOF,
		"*2000000000\r\n":                 io.EOF,
		strings.Repeat("*1\r\n", 2000):    ProtocolError("reply is nested too deeply"),
		"+" + strings.Repeat("x", 70_000): ProtocolError("too long a line in reply"),
	} {
		_, err := ReadValue(bufio.NewReader(strings.NewReader(wire)))
		assert.Equal(t, want, err, "%.40q", wire)
	}
}

// The size of the buffer makes no difference to what is read.
func FuzzReadValue(f *testing.F) {
	for _, w := range []Writer{{}, {RESP3: true}} {
		writeEveryKind(&w)
		f.Add(w.Bytes())
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		small, smallErr := ReadValue(bufio.NewReaderSize(bytes.NewReader(wire), 16))
		large, largeErr := ReadValue(bufio.NewReader(bytes.NewReader(wire)))
		require.Equal(t, smallErr == nil, largeErr == nil)
		require.True(t, small.Equal(large))
	})
}
