package resp

import (
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/sds"
)

// MaxLine is the length of the longest inline request or header line.
const MaxLine = 64 << 10

// A reader's buffer starts at initialBuffer bytes. Between requests it lets go
// of more than keptBuffer bytes, or of room for more than keptArgs arguments.
const (
	initialBuffer = 16 << 10
	keptBuffer    = 256 << 10
	keptArgs      = 1 << 10
)

// sharedText is the most bytes in a string that several requests share.
const sharedText = 2 << 10

// Limits bound one request.
type Limits struct {
	Args    int // how many arguments
	Bulk    int // bytes in one argument
	Request int // bytes in all, framing included

	// Unauthenticated makes the errors say why the limits are so low.
	Unauthenticated bool
}

// A ProtocolError says how the stream broke the protocol. Nothing after it can
// be trusted, so the connection must be closed.
type ProtocolError string

func (e ProtocolError) Error() string { return "Protocol error: " + string(e) }

const (
	errRequestTooBig = ProtocolError("request is larger than client-query-buffer-limit")
	errBulkLength    = ProtocolError("invalid bulk length")
)

func (l *Limits) refuse(what string) error {
	if l.Unauthenticated {
		return ProtocolError("unauthenticated " + what)
	}
	return ProtocolError("invalid " + what)
}

// A RequestReader splits a stream into requests.
//
// The request being read stays whole in the buffer, and the reader notes where
// each argument lies. It then copies the request, and some of what follows, into
// one string and slices the arguments out of that. So a pipeline costs one
// allocation, and an argument that is kept should be cloned.
type RequestReader struct {
	src   io.Reader
	buf   []byte // buf[start:] is the present request and whatever follows
	start int
	pos   int    // how much of the request has been parsed, counted from start
	text  string // a copy of the start of buf[start:], of any length
	spans []span
	args  []string
}

// A span locates an argument, counting from the start of its request.
type span struct{ from, to int }

// NewRequestReader returns a reader of src. It calls src.Read only when it
// holds no whole request, which is the moment for a server to send its replies.
func NewRequestReader(src io.Reader) *RequestReader {
	return &RequestReader{src: src, buf: make([]byte, 0, initialBuffer)}
}

// Read returns the arguments of the next request, of which there is at least
// one. The next call reuses the slice, but not the strings. The error is a
// [ProtocolError], io.EOF between requests, io.ErrUnexpectedEOF within one, or
// the source's own.
func (r *RequestReader) Read(limits *Limits) ([]string, error) {
	for {
		r.advance()
		if err := r.need(1); err != nil {
			return nil, err
		}
		args, err := r.readRequest(limits)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil || len(args) > 0 {
			return args, err
		}
	}
}

// Buffered returns how many bytes have been read beyond what has been parsed.
func (r *RequestReader) Buffered() int { return len(r.buf) - r.start - r.pos }

func (r *RequestReader) readRequest(limits *Limits) ([]string, error) {
	if r.buf[r.start] == '*' {
		return r.readArray(limits)
	}
	return r.readInline(limits)
}

// advance forgets the previous request, and the memory that a big one needed.
func (r *RequestReader) advance() {
	if r.pos < len(r.text) {
		r.text = r.text[r.pos:]
	} else {
		r.text = "" // an empty slice of it would keep it alive
	}
	r.start += r.pos
	r.pos = 0
	if rest := r.buf[r.start:]; cap(r.buf) > keptBuffer && len(rest) <= initialBuffer {
		r.buf, r.start = append(make([]byte, 0, initialBuffer), rest...), 0
	}
	if cap(r.spans) > keptArgs {
		r.spans, r.args = nil, nil
	}
	clear(r.args)
	r.spans, r.args = r.spans[:0], r.args[:0]
}

func (r *RequestReader) readInline(limits *Limits) ([]string, error) {
	line, err := r.line("too big inline request")
	if err != nil {
		return nil, err
	}
	args, err := sds.SplitArgs(string(line))
	if err != nil {
		return nil, ProtocolError("unbalanced quotes in request")
	}
	if len(args) > limits.Args {
		return nil, limits.refuse("multibulk length")
	}
	for _, arg := range args {
		if len(arg) > limits.Bulk {
			return nil, limits.refuse("bulk length")
		}
	}
	return args, nil
}

func (r *RequestReader) readArray(limits *Limits) ([]string, error) {
	count, ok := r.shortHeader(Array)
	if !ok {
		var err error
		if count, err = r.header("too big mbulk count string", "invalid multibulk length"); err != nil {
			return nil, err
		}
	}
	if count > int64(limits.Args) {
		return nil, limits.refuse("multibulk length")
	}
	for range count {
		if err := r.readBulk(limits); err != nil {
			return nil, err
		}
	}
	if len(r.text) < r.pos {
		r.text = string(r.buf[r.start:min(len(r.buf), r.start+max(r.pos, sharedText))])
	}
	for _, s := range r.spans {
		r.args = append(r.args, r.text[s.from:s.to])
	}
	return r.args, nil
}

func (r *RequestReader) readBulk(limits *Limits) error {
	size, ok := r.shortHeader(Bulk)
	if !ok {
		var err error
		if size, err = r.bulkHeader(); err != nil {
			return err
		}
	}
	switch {
	case size < 0:
		return errBulkLength
	case size > int64(limits.Bulk):
		return limits.refuse("bulk length")
	case size > int64(limits.Request)-int64(r.pos)-2:
		return errRequestTooBig
	}
	end := r.pos + int(size)
	if err := r.need(end + 2); err != nil {
		return err
	}
	if r.buf[r.start+end] != '\r' || r.buf[r.start+end+1] != '\n' {
		return ProtocolError("bulk string is longer than its declared length")
	}
	r.spans = append(r.spans, span{r.pos, end})
	r.pos = end + 2
	return nil
}

// shortHeader consumes a header such as "$16\r\n" if it has one or two digits
// and has arrived. Nearly all have, and this is far quicker than finding a line.
func (r *RequestReader) shortHeader(kind Kind) (n int64, ok bool) {
	b := r.buf[r.start+r.pos:]
	if len(b) < 5 || b[0] != byte(kind) {
		return 0, false
	}
	switch first, second := b[1]-'0', b[2]-'0'; {
	case first <= 9 && b[2] == '\r' && b[3] == '\n':
		r.pos += 4
		return int64(first), true
	case 1 <= first && first <= 9 && second <= 9 && b[3] == '\r' && b[4] == '\n':
		r.pos += 5
		return int64(10*first + second), true
	}
	return 0, false
}

func (r *RequestReader) bulkHeader() (int64, error) {
	if err := r.need(r.pos + 1); err != nil {
		return 0, err
	}
	if first := r.buf[r.start+r.pos]; first != '$' {
		return 0, ProtocolError("expected '$', got '" + string([]byte{first}) + "'")
	}
	return r.header("too big bulk count string", errBulkLength)
}

// header consumes a line whose first byte is its type, and returns its number.
func (r *RequestReader) header(tooLong, malformed ProtocolError) (int64, error) {
	line, err := r.line(tooLong)
	if err != nil {
		return 0, err
	}
	// Only an inline request may end in LF alone.
	n, ok := decimal.ParseInt(line[1:])
	if !ok || r.buf[r.start+r.pos-2] != '\r' {
		return 0, malformed
	}
	return n, nil
}

// line consumes a line and returns it without its ending.
func (r *RequestReader) line(tooLong ProtocolError) ([]byte, error) {
	for searched := 0; ; {
		rest := r.buf[r.start+r.pos:]
		rest = rest[:min(len(rest), MaxLine)]
		if i := bytes.IndexByte(rest[searched:], '\n'); i >= 0 {
			end := searched + i
			r.pos += end + 1
			if end > 0 && rest[end-1] == '\r' {
				end--
			}
			return rest[:end], nil
		}
		if searched = len(rest); searched == MaxLine {
			return nil, tooLong
		}
		if err := r.need(r.pos + searched + 1); err != nil {
			return nil, err
		}
	}
}

// need waits until the first n bytes of the request are in the buffer.
func (r *RequestReader) need(n int) error {
	if len(r.buf)-r.start >= n {
		return nil
	}
	return r.fill(n)
}

func (r *RequestReader) fill(n int) error {
	if r.start > 0 {
		r.buf, r.start = r.buf[:copy(r.buf, r.buf[r.start:])], 0
	}
	for len(r.buf) < n {
		if len(r.buf) == cap(r.buf) {
			r.grow(n)
		}
		read, err := r.src.Read(r.buf[len(r.buf):cap(r.buf)])
		r.buf = r.buf[:len(r.buf)+read]
		if err != nil && len(r.buf) < n {
			return err
		}
	}
	return nil
}

// grow enlarges a full buffer on the way to n bytes. It at most doubles, since
// n is only a claim, and adds at least a quarter, so that a request of many
// small arguments is not copied once for each.
func (r *RequestReader) grow(n int) {
	size := len(r.buf)
	extra := min(size, max(n-size, size/4))
	r.buf = append(make([]byte, 0, size+extra), r.buf...)
}

// AppendRequest appends a request to dst, as a client sends it.
func AppendRequest(dst []byte, args ...string) []byte {
	dst = appendHeader(dst, Array, int64(len(args)))
	for _, arg := range args {
		dst = appendBulk(dst, arg)
	}
	return dst
}

func appendHeader(dst []byte, kind Kind, n int64) []byte {
	switch {
	case 0 <= n && n < 10:
		return append(dst, byte(kind), '0'+byte(n), '\r', '\n')
	case 10 <= n && n < 100:
		return append(dst, byte(kind), '0'+byte(n/10), '0'+byte(n%10), '\r', '\n')
	}
	dst = strconv.AppendInt(append(dst, byte(kind)), n, 10)
	return append(dst, '\r', '\n')
}

func appendBulk(dst []byte, s string) []byte {
	dst = append(appendHeader(dst, Bulk, int64(len(s))), s...)
	return append(dst, '\r', '\n')
}
