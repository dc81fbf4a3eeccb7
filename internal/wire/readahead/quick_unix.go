//go:build unix

package readahead

import (
	"io"
	"net"
	"os"
	"syscall"
)

// A quickSocket makes a connection's system calls itself. A write then takes only
// what the socket will take without waiting, which is nearly always everything. It
// cannot be stuck, so it needs no timer. On Linux both kinds of call are cheaper too:
// see syscall_linux.go.
type quickSocket struct {
	conn    net.Conn
	raw     syscall.RawConn // nil if the connection is not a bare socket
	in, out transfer
}

// A transfer is one direction of a socket. Its attempt is made once, because a
// closure for each call would be an allocation.
type transfer struct {
	attempt func(fd uintptr) (done bool)
	p       []byte
	n       int
	err     error
}

func newQuickSocket(conn net.Conn) *quickSocket {
	s := &quickSocket{conn: conn}
	switch conn.(type) {
	case *net.TCPConn, *net.UnixConn: // a wrapper's own methods must not be passed by
		s.raw, _ = conn.(syscall.Conn).SyscallConn() // nil if it fails
	}
	s.in.attempt = func(fd uintptr) bool {
		s.in.n, s.in.err = sysRead(int(fd), s.in.p)
		for s.in.err == syscall.EINTR { //nolint:errorlint // it is a bare Errno
			s.in.n, s.in.err = sysRead(int(fd), s.in.p)
		}
		return s.in.err != syscall.EAGAIN //nolint:errorlint // the same
	}
	s.out.attempt = func(fd uintptr) bool {
		if n, err := sysWrite(int(fd), s.out.p); err == nil {
			s.out.n = n
		}
		return true
	}
	return s
}

// read is the connection's Read.
func (s *quickSocket) read(p []byte) (int, error) {
	if s.raw == nil || len(p) == 0 {
		return s.conn.Read(p)
	}
	s.in.p = p
	err := s.raw.Read(s.in.attempt)
	s.in.p = nil
	switch {
	case err != nil:
		return 0, err
	case s.in.err != nil:
		cause := os.NewSyscallError("read", s.in.err)
		return 0, &net.OpError{Op: "read", Net: s.conn.LocalAddr().Network(), Source: s.conn.LocalAddr(), Addr: s.conn.RemoteAddr(), Err: cause}
	case s.in.n == 0:
		return 0, io.EOF
	}
	return s.in.n, nil
}

// write returns how much of p it wrote. A failure is left for an ordinary write
// of the rest to report.
func (s *quickSocket) write(p []byte) int {
	if s.raw == nil {
		return 0
	}
	s.out.p, s.out.n = p, 0
	_ = s.raw.Write(s.out.attempt)
	s.out.p = nil
	return s.out.n
}
