//go:build !unix

package readahead

import "net"

// A quickWriter cannot write without waiting here, so every write is timed.
type quickWriter struct{}

func newQuickWriter(net.Conn) *quickWriter { return nil }

func (*quickWriter) write([]byte) int { return 0 }
