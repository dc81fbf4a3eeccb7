package resp

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var roomy = Limits{Args: 1 << 20, Bulk: 512 << 20, Request: 1 << 30}

// readAll returns every request in src, and the error that ended them.
func readAll(src io.Reader, limits Limits) (requests [][]string, err error) {
	r := NewRequestReader(src)
	for {
		args, err := r.Read(&limits)
		if err != nil {
			return requests, err
		}
		r.Upcoming(make([]string, 0, 4)) // which must disturb nothing, whatever follows
		requests = append(requests, slices.Clone(args))
	}
}

func TestRequestsArriveInAnyPieces(t *testing.T) {
	big := strings.Repeat("x\r\n", 100_000)
	stream := "*2\r\n$3\r\nGET\r\n$0\r\n\r\n" + "*0\r\n*-1\r\n\r\n\n" + "set k \"a b\"\n" +
		string(AppendRequest(nil, "ECHO", big)) + "PING\r\n"
	want := [][]string{{"GET", ""}, {"set", "k", "a b"}, {"ECHO", big}, {"PING"}}
	for _, chop := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		got, err := readAll(chop(strings.NewReader(stream)), roomy)
		assert.Equal(t, want, got)
		assert.Equal(t, io.EOF, err)
	}
}

func TestBadRequests(t *testing.T) {
	small := Limits{Args: 3, Bulk: 8, Request: 30}
	guest := Limits{Args: 3, Bulk: 8, Request: 30, Unauthenticated: true}
	long := strings.Repeat("1", MaxLine)
	for _, tc := range []struct {
		stream string
		limits Limits
		want   error
	}{
		{"*x\r\n", roomy, ProtocolError("invalid multibulk length")},
		{"*9223372036854775807\r\n", roomy, ProtocolError("invalid multibulk length")},
		{"*1\r\n$9223372036854775807\r\n", roomy, ProtocolError("invalid bulk length")},
		{"*1\r\n$01\r\na\r\n", roomy, ProtocolError("invalid bulk length")},
		{"*1\r\n$1:\r\na\r\n", roomy, ProtocolError("invalid bulk length")},
		{"*1\r\n$-1\r\n", roomy, ProtocolError("invalid bulk length")},
		{"*1\r\n:1\r\n", roomy, ProtocolError("expected '$', got ':'")},
		{"*1\r\n$1\r\nabc\r\n", roomy, ProtocolError("bulk string is longer than its declared length")},
		{"get \"k\n", roomy, ProtocolError("unbalanced quotes in request")},
		{long, roomy, ProtocolError("too big inline request")},
		{"*" + long, roomy, ProtocolError("too big mbulk count string")},
		{"*1\r\n$" + long, roomy, ProtocolError("too big bulk count string")},
		{"*4\r\n", small, ProtocolError("invalid multibulk length")},
		{"a b c d\r\n", small, ProtocolError("invalid multibulk length")},
		{"*1\r\n$9\r\n", small, ProtocolError("invalid bulk length")},
		{"123456789\r\n", small, ProtocolError("invalid bulk length")},
		{"*2\r\n$8\r\n12345678\r\n$8\r\n", small, errRequestTooBig},
		{"*4\r\n", guest, ProtocolError("unauthenticated multibulk length")},
		{"*1\r\n$9\r\n", guest, ProtocolError("unauthenticated bulk length")},
		{"*2\r\n$1\r\na\r\n", roomy, io.ErrUnexpectedEOF},
	} {
		_, err := readAll(strings.NewReader(tc.stream), tc.limits)
		assert.Equal(t, tc.want, err, "%.40q", tc.stream)
	}
}

func TestDeclaredLengthsAllocateNothing(t *testing.T) {
	r := NewRequestReader(strings.NewReader("*1000000\r\n$500000000\r\nabc"))
	_, err := r.Read(&roomy)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	assert.Equal(t, initialBuffer, cap(r.buf))
	assert.Zero(t, cap(r.spans))
}

func TestMemoryOfABigRequestIsReleased(t *testing.T) {
	stream := AppendRequest(nil, slices.Repeat([]string{"argument"}, 100_000)...)
	r := NewRequestReader(bytes.NewReader(AppendRequest(stream, "PING")))
	for range 3 {
		_, _ = r.Read(&roomy)
	}
	assert.Equal(t, initialBuffer, cap(r.buf))
	assert.LessOrEqual(t, cap(r.spans), keptArgs)
}

func TestPipelinedRequestsShareAnAllocation(t *testing.T) {
	r := NewRequestReader(bytes.NewReader(bytes.Repeat(AppendRequest(nil, "SET", "key", "value"), 2000)))
	assert.Zero(t, testing.AllocsPerRun(1000, func() { _, _ = r.Read(&roomy) }))
}

func TestUpcoming(t *testing.T) {
	const ping, getA, setB = "*1\r\n$4\r\nPING\r\n", "*2\r\n$3\r\nGET\r\n$1\r\na\r\n", "*3\r\n$3\r\nSET\r\n$1\r\nb\r\n$0\r\n\r\n"
	for name, tt := range map[string]struct {
		after    string
		keys     []string
		requests int
	}{
		"nothing":           {"", []string{}, 0},
		"one with no key":   {getA + ping + setB, []string{"a", "b"}, 3},
		"more than fit":     {getA + setB + getA + setB, []string{"a", "b", "a"}, 3},
		"half a request":    {setB + getA[:len(getA)-1], []string{"b"}, 1},
		"an inline request": {getA + "GET c\r\n" + setB, []string{"a"}, 1},
		"a huge length":     {getA + "*2\r\n$99999999999999999999\r\n", []string{"a"}, 1},
	} {
		r := NewRequestReader(strings.NewReader(ping + tt.after))
		_, err := r.Read(&roomy)
		require.NoError(t, err, name)
		keys, requests := r.Upcoming(make([]string, 0, 3))
		assert.Equal(t, tt.keys, keys, name)
		assert.Equal(t, tt.requests, requests, name)
		assert.Equal(t, len(tt.after), r.Buffered(), name)
	}
}

// However a stream is cut up, it holds the same requests, and they survive
// being written and read again.
func FuzzRequestReader(f *testing.F) {
	f.Add([]byte("*2\r\n$3\r\nGET\r\n$1\r\nk\r\nset 'a' \"\\x00\"\n"))
	f.Add([]byte("*2\r\n$10\r\n0123456789\r\n$0\r\n\r\n*01\r\n"))
	f.Add([]byte("*1\r\n$99999\r\nab"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		whole, wholeErr := readAll(bytes.NewReader(stream), roomy)
		pieces, piecesErr := readAll(iotest.OneByteReader(bytes.NewReader(stream)), roomy)
		require.Equal(t, whole, pieces)
		require.Equal(t, wholeErr, piecesErr)

		var written []byte
		for _, args := range whole {
			written = AppendRequest(written, args...)
		}
		again, _ := readAll(bytes.NewReader(written), roomy)
		require.Equal(t, whole, again)
	})
}
