package readahead

import (
	"net"
	"syscall"
)

// inFlight reports whether the peer has yet to acknowledge some of what was sent
// on a socket whose sending half is closed. TCP stays in the state FIN-WAIT-1
// until it has.
func inFlight(conn net.Conn) (waiting bool) {
	const finWait1 = 4
	_ = control(conn, func(fd int) { // a closed socket has nothing in flight
		// The state is the first byte of TCP_INFO, of which this reads four.
		info, err := syscall.GetsockoptInet4Addr(fd, syscall.IPPROTO_TCP, syscall.TCP_INFO)
		waiting = err == nil && info[0] == finWait1
	})
	return waiting
}
