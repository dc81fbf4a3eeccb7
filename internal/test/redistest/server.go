// Package redistest runs a real redis-server for a test, and has a tiny client
// to ask it, or Marrow's server, what a command does:
//
//	redis := redistest.Start(t).Client(t)
//	redis.Must("PFADD", "k", "a", "b")
//	n := redis.Must("PFCOUNT", "k").Int
//
// Without redis-server on PATH the test is skipped, or fails under CI=true.
package redistest

import (
	"bufio"
	"io"
	"net"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// A Server is a redis-server that listens on loopback until its test ends.
type Server struct {
	Addr string // host and port
	Port string
	Dir  string // its working folder, where SAVE writes dump.rdb

	stop func()
}

// Start runs an empty server that saves nothing by itself and allows DEBUG.
// The options go on its command line: "--hash-max-listpack-entries", "4".
func Start(t testing.TB, options ...string) *Server {
	t.Helper()
	return StartIn(t, t.TempDir(), options...)
}

// StartIn is like Start, but the server works in dir, and has loaded any
// dump.rdb there by the time StartIn returns.
func StartIn(t testing.TB, dir string, options ...string) *Server {
	t.Helper()
	return Redis7.StartIn(t, dir, options...)
}

// Start is like the function [Start], for the server p.
func (p Peer) Start(t testing.TB, options ...string) *Server {
	t.Helper()
	return p.StartIn(t, t.TempDir(), options...)
}

// StartIn is like the function [StartIn], for the server p.
func (p Peer) StartIn(t testing.TB, dir string, options ...string) *Server {
	t.Helper()
	program := p.Program(t, "server")
	// Another process may take the port between our finding it and Redis's
	// binding it.
	for attempt := 1; ; attempt++ {
		s := &Server{Port: FreePort(t), Dir: dir}
		s.Addr = net.JoinHostPort("127.0.0.1", s.Port)
		log, ready := s.launch(t, program, options)
		if ready {
			return s
		}
		if attempt == 5 || !strings.Contains(log, "already in use") {
			t.Fatalf("redis-server did not start:\n%s", log)
		}
	}
}

// launch starts the process and follows its log until it is ready or has ended.
func (s *Server) launch(t testing.TB, program string, options []string) (log string, ready bool) {
	t.Helper()
	cmd := exec.Command(program, append([]string{
		"--bind", "127.0.0.1", "--port", s.Port, "--dir", s.Dir,
		"--save", "", "--enable-debug-command", "local",
	}, options...)...)
	cmd.Env = append(cmd.Environ(), "LC_ALL=C") // SORT ALPHA follows the locale
	output, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	s.stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // it may have ended already
		_ = cmd.Wait()         // reports only that it was killed
	})
	t.Cleanup(s.stop)
	defer time.AfterFunc(patience, s.stop).Stop()

	for lines := bufio.NewScanner(output); lines.Scan(); {
		log += lines.Text() + "\n"
		if strings.Contains(lines.Text(), "Ready to accept connections") {
			go func() { _, _ = io.Copy(io.Discard, output) }() // a full pipe would stall Redis
			return log, true
		}
	}
	return log, false
}

// Stop ends the server before its test does.
func (s *Server) Stop() { s.stop() }

// Client opens a new connection, which speaks RESP2 until sent HELLO 3.
func (s *Server) Client(t testing.TB) *Client {
	t.Helper()
	return Dial(t, s.Addr)
}

// Dial connects to the RESP server at a TCP address.
func Dial(t testing.TB, addr string) *Client {
	t.Helper()
	conn, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	return NewClient(t, conn)
}

// FreePort returns a loopback port that was free a moment ago.
func FreePort(t testing.TB) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	return strconv.Itoa(l.Addr().(*net.TCPAddr).Port)
}
