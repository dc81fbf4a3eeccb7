package redistest

import (
	"bufio"
	"net"
	"testing"
	"time"

	"github.com/marrow/marrow/internal/wire/resp"
)

// patience is how long a server may take to start or to reply before the test
// fails instead of hanging.
const patience = time.Minute

// A Client talks to any RESP server. A broken connection fails the test.
type Client struct {
	t    testing.TB
	conn net.Conn
	in   *bufio.Reader
}

// NewClient returns a client on conn, which it closes when the test ends.
func NewClient(t testing.TB, conn net.Conn) *Client {
	t.Cleanup(func() { conn.Close() })
	return &Client{t: t, conn: conn, in: bufio.NewReader(conn)}
}

// Do sends a command and returns its reply, which may be an error reply.
func (c *Client) Do(args ...string) resp.Value {
	c.t.Helper()
	c.Send(args...)
	return c.Receive()
}

// Must is like Do, but an error reply fails the test.
func (c *Client) Must(args ...string) resp.Value {
	c.t.Helper()
	reply := c.Do(args...)
	if reply.Kind == resp.Error {
		c.t.Fatalf("%.200q: %s", args, reply.Text)
	}
	return reply
}

// Pipeline sends the commands at once and returns their replies.
func (c *Client) Pipeline(commands ...[]string) []resp.Value {
	c.t.Helper()
	var requests []byte
	for _, args := range commands {
		requests = resp.AppendRequest(requests, args...)
	}
	c.Write(requests)
	replies := make([]resp.Value, len(commands))
	for i := range replies {
		replies[i] = c.Receive()
	}
	return replies
}

// Send sends a command without waiting for its reply.
func (c *Client) Send(args ...string) {
	c.t.Helper()
	c.Write(resp.AppendRequest(nil, args...))
}

// Write sends bytes as they are.
func (c *Client) Write(p []byte) {
	c.t.Helper()
	_ = c.conn.SetWriteDeadline(time.Now().Add(patience)) // a closed connection fails below
	if _, err := c.conn.Write(p); err != nil {
		c.t.Fatalf("sending %.200q: %v", p, err)
	}
}

// Receive waits for the next reply or pushed message.
func (c *Client) Receive() resp.Value {
	c.t.Helper()
	reply, err := c.TryReceive()
	if err != nil {
		c.t.Fatalf("reading a reply: %v", err)
	}
	return reply
}

// TryReceive is like Receive, but returns the error of a broken connection.
func (c *Client) TryReceive() (resp.Value, error) {
	_ = c.conn.SetReadDeadline(time.Now().Add(patience)) // a closed connection fails below
	return resp.ReadValue(c.in)
}

// Close hangs up.
func (c *Client) Close() { c.conn.Close() }
