// Package memconn makes connections that never leave the process.
//
// Unlike net.Pipe, each direction has a buffer, as a socket has: a write
// returns before the other end reads, and what was written before a Close can
// still be read after it. It works inside testing/synctest.
package memconn

import (
	"bytes"
	"io"
	"net"
	"os"
	"sync"
	"time"
)

// capacity is how many bytes may be in flight in each direction.
const capacity = 256 << 10

// Pipe returns the two ends of a connection, which have the given addresses.
func Pipe(client, server Addr) (net.Conn, net.Conn) {
	up, down := newStream(), newStream()
	return &conn{in: down, out: up, local: client, remote: server},
		&conn{in: up, out: down, local: server, remote: client}
}

// An Addr names one end of a connection.
type Addr string

// Network returns "memory".
func (Addr) Network() string { return "memory" }

func (a Addr) String() string { return string(a) }

// A stream is one direction of a connection.
type stream struct {
	mu             sync.Mutex
	changed        sync.Cond
	buf            bytes.Buffer
	reader, writer end
}

// An end is the state of one side of a stream.
type end struct {
	closed  bool
	expired bool
	timer   *time.Timer
}

func newStream() *stream {
	s := &stream{}
	s.changed.L = &s.mu
	return s
}

func (e *end) err() error {
	switch {
	case e.closed:
		return net.ErrClosed
	case e.expired:
		return os.ErrDeadlineExceeded
	}
	return nil
}

func (s *stream) read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		switch err := s.reader.err(); {
		case err != nil:
			return 0, err
		case s.buf.Len() > 0 || len(p) == 0:
			s.changed.Broadcast()
			return s.buf.Read(p)
		case s.writer.closed:
			return 0, io.EOF
		}
		s.changed.Wait()
	}
}

func (s *stream) write(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		if err := s.writer.err(); err != nil {
			return n, err
		}
		if s.reader.closed {
			return n, io.ErrClosedPipe
		}
		if fits := min(len(p)-n, capacity-s.buf.Len()); fits > 0 {
			s.buf.Write(p[n : n+fits])
			n += fits
			s.changed.Broadcast()
		}
		if n == len(p) {
			return n, nil
		}
		s.changed.Wait()
	}
}

func (s *stream) setDeadline(e *end, t time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e.closed {
		return net.ErrClosed
	}
	e.stopTimer()
	wait := time.Until(t)
	switch e.expired = !t.IsZero() && wait <= 0; {
	case e.expired:
		s.changed.Broadcast()
	case !t.IsZero():
		var timer *time.Timer
		timer = time.AfterFunc(wait, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			if e.timer == timer { // else the deadline moved as the timer fired
				e.expired = true
				s.changed.Broadcast()
			}
		})
		e.timer = timer
	}
	return nil
}

func (e *end) stopTimer() {
	if e.timer != nil {
		e.timer.Stop()
		e.timer = nil
	}
}

func (s *stream) close(e *end) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e.closed = true
	e.stopTimer()
	s.changed.Broadcast()
}

type conn struct {
	in, out       *stream
	local, remote Addr
}

func (c *conn) Read(p []byte) (int, error)         { return c.in.read(p) }
func (c *conn) Write(p []byte) (int, error)        { return c.out.write(p) }
func (c *conn) LocalAddr() net.Addr                { return c.local }
func (c *conn) RemoteAddr() net.Addr               { return c.remote }
func (c *conn) SetReadDeadline(t time.Time) error  { return c.in.setDeadline(&c.in.reader, t) }
func (c *conn) SetWriteDeadline(t time.Time) error { return c.out.setDeadline(&c.out.writer, t) }

func (c *conn) SetDeadline(t time.Time) error {
	if err := c.SetReadDeadline(t); err != nil {
		return err
	}
	return c.SetWriteDeadline(t)
}

func (c *conn) Close() error {
	c.in.close(&c.in.reader)
	c.out.close(&c.out.writer)
	return nil
}

// CloseWrite lets the other end read to io.EOF, while this one can still read.
func (c *conn) CloseWrite() error {
	c.out.close(&c.out.writer)
	return nil
}

// PeerClosed reports whether the other end has been closed.
func (c *conn) PeerClosed() bool {
	c.in.mu.Lock()
	defer c.in.mu.Unlock()
	return c.in.writer.closed
}
