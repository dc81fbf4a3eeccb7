package resp

import (
	"bufio"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
)

// A Kind is the byte that begins a value on the wire.
type Kind byte

// The kinds of value. RESP2's two nulls have no byte of their own: they are a
// bulk string and an array of length -1.
const (
	Status   Kind = '+'
	Error    Kind = '-'
	Integer  Kind = ':'
	Bulk     Kind = '$'
	Array    Kind = '*'
	Null     Kind = '_'
	Double   Kind = ','
	Verbatim Kind = '='
	Map      Kind = '%'
	Set      Kind = '~'
	Push     Kind = '>'

	NullBulk  Kind = 'b'
	NullArray Kind = 'a'
)

// maxDepth bounds the nesting of a value, and so the reader's stack. It is above
// what a script may reply with.
const maxDepth = 1024

// A Value is one reply.
type Value struct {
	Kind  Kind
	Text  string  // of a status, error, bulk string, double or verbatim string
	Int   int64   // of an integer
	Elems []Value // of an array, set or push; a map's keys and values alternate
}

// IsNull reports whether v is any of the three nulls.
func (v Value) IsNull() bool { return v.Kind == Null || v.Kind == NullBulk || v.Kind == NullArray }

// Equal reports whether v and w would be the same bytes on the wire.
func (v Value) Equal(w Value) bool {
	return v.Kind == w.Kind && v.Text == w.Text && v.Int == w.Int && slices.EqualFunc(v.Elems, w.Elems, Value.Equal)
}

// Strings returns the text of each element.
func (v Value) Strings() []string {
	texts := make([]string, len(v.Elems))
	for i, elem := range v.Elems {
		texts[i] = elem.Text
	}
	return texts
}

// String shows v on one line, keeping every kind apart: +OK, :1, "text",
// *["a" $nil], %["field" ,1.5].
func (v Value) String() string {
	switch v.Kind {
	case Bulk:
		return strconv.Quote(v.Text)
	case Integer:
		return ":" + strconv.FormatInt(v.Int, 10)
	case Boolean:
		return "#" + strconv.FormatBool(v.Int == 1)
	case NullBulk:
		return "$nil"
	case NullArray:
		return "*nil"
	case Array, Map, Set, Push:
		elems := make([]string, len(v.Elems))
		for i, elem := range v.Elems {
			elems[i] = elem.String()
		}
		return string(v.Kind) + "[" + strings.Join(elems, " ") + "]"
	}
	return string(v.Kind) + v.Text
}

// ReadValue reads one reply. An error reply is a Value like any other; the
// error is a [ProtocolError] or r's own. No line may be longer than [MaxLine].
func ReadValue(r *bufio.Reader) (Value, error) { return readValue(r, 0) }

func readValue(r *bufio.Reader, depth int) (Value, error) {
	line, err := readLine(r)
	if err != nil {
		return Value{}, err
	}
	v, rest := Value{Kind: Kind(line[0])}, line[1:]
	switch v.Kind {
	case Status, Error, Double, Null, BigNumber:
		v.Text = rest
		return v, nil
	case Boolean:
		if rest == "t" {
			v.Int = 1
		}
		return v, nil
	}
	n, ok := decimal.ParseInt(rest)
	switch {
	case !ok:
		return Value{}, ProtocolError("malformed reply " + strconv.Quote(line[:min(len(line), 40)]))
	case v.Kind == Integer:
		v.Int = n
	case v.Kind == Bulk && n == -1:
		v.Kind = NullBulk
	case v.Kind == Array && n == -1:
		v.Kind = NullArray
	case n < 0 || n > math.MaxInt32:
		err = ProtocolError("invalid length in reply")
	case v.Kind == Bulk:
		v.Text, err = readPayload(r, n)
	case v.Kind == Verbatim:
		v.Text, err = readPayload(r, n)
		_, v.Text, _ = strings.Cut(v.Text, ":")
	case v.Kind == Map:
		v.Elems, err = readElems(r, 2*n, depth+1)
	case v.Kind == Array || v.Kind == Set || v.Kind == Push:
		v.Elems, err = readElems(r, n, depth+1)
	default:
		err = ProtocolError("unknown reply type " + strconv.Quote(line[:1]))
	}
	return v, err
}

// readLine returns a line that is not empty, without its CRLF.
func readLine(r *bufio.Reader) (string, error) {
	var line string
	for len(line) < MaxLine {
		part, err := r.ReadSlice('\n')
		line += string(part)
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if err != nil {
			return "", err
		}
		if text, ok := strings.CutSuffix(line, "\r\n"); ok && text != "" {
			return text, nil
		}
		return "", ProtocolError("malformed line in reply")
	}
	return "", ProtocolError("too long a line in reply")
}

func readPayload(r *bufio.Reader, size int64) (string, error) {
	var payload strings.Builder
	for left := size + 2; left > 0; {
		part, err := r.Peek(int(min(left, int64(r.Size()))))
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return "", err
		}
		payload.Write(part)
		n, _ := r.Discard(len(part)) // cannot fail: the bytes are buffered
		left -= int64(n)
	}
	text, ok := strings.CutSuffix(payload.String(), "\r\n")
	if !ok {
		return "", ProtocolError("bulk string is longer than its declared length")
	}
	return text, nil
}

func readElems(r *bufio.Reader, n int64, depth int) ([]Value, error) {
	if depth > maxDepth {
		return nil, ProtocolError("reply is nested too deeply")
	}
	var elems []Value
	for range n {
		elem, err := readValue(r, depth)
		if err != nil {
			return nil, err
		}
		elems = append(elems, elem)
	}
	return elems, nil
}
