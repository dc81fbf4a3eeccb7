//go:build unix

package readahead

import (
	"net"
	"syscall"
)

// A quickWriter writes what a socket will take without waiting, which is nearly
// always everything. Such a write cannot be stuck, so it needs no timer.
type quickWriter struct {
	raw     syscall.RawConn // nil if the connection is not a bare socket
	attempt func(fd uintptr) bool
	rest    []byte
}

func newQuickWriter(conn net.Conn) *quickWriter {
	w := &quickWriter{}
	switch conn.(type) {
	case *net.TCPConn, *net.UnixConn: // a wrapper's own Write must not be passed by
		w.raw, _ = conn.(syscall.Conn).SyscallConn() // nil if it fails
	}
	w.attempt = func(fd uintptr) bool {
		if n, err := syscall.Write(int(fd), w.rest); err == nil {
			w.rest = w.rest[n:]
		}
		return true
	}
	return w
}

// write returns how much of p it wrote. A failure is left for an ordinary write
// of the rest to report.
func (w *quickWriter) write(p []byte) int {
	if w.raw == nil {
		return 0
	}
	w.rest = p
	_ = w.raw.Write(w.attempt)
	n := len(p) - len(w.rest)
	w.rest = nil
	return n
}
