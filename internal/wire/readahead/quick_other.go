//go:build !unix

package readahead

import "net"

// A quickSocket cannot write without waiting here, so every write is timed.
type quickSocket struct{ conn net.Conn }

func newQuickSocket(conn net.Conn) *quickSocket { return &quickSocket{conn} }

func (s *quickSocket) read(p []byte) (int, error) { return s.conn.Read(p) }

func (*quickSocket) write([]byte) int { return 0 }
