//go:build !linux

package readahead

import "net"

// inFlight cannot ask the kernel here, so the peer's silence alone decides.
func inFlight(net.Conn) bool { return false }
