//go:build unix

package readahead

import (
	"errors"
	"net"
	"syscall"
)

// peerClosed asks the kernel whether the next read of conn would fail, without
// reading anything. Go's sockets never block, so neither does this.
func peerClosed(conn net.Conn) (closed bool) {
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return false
	}
	err = raw.Control(func(fd uintptr) {
		n, _, err := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK)
		closed = err == nil && n == 0 || errors.Is(err, syscall.ECONNRESET)
	})
	return closed || err != nil
}
