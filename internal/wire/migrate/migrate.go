// Package migrate sends keys to another server, as the MIGRATE command does: one
// RESTORE for each, pipelined, on a connection that is kept for the next call.
package migrate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/marrow/marrow/internal/wire/resp"
)

// The stages at which a connection can fail or time out.
var (
	ErrConnect = errors.New("cannot connect to the target")
	ErrWrite   = errors.New("cannot write to the target")
	ErrRead    = errors.New("cannot read from the target")
)

// A Refusal is the target's error reply.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// A Target is a database of another server.
type Target struct {
	Addr string
	DB   int64

	Authenticate   bool
	User, Password string // User may be empty
}

// An Item is a key to send.
type Item struct {
	Key     string
	TTL     int64 // milliseconds, or 0 for none
	Payload string
	Replace bool
}

const (
	// maxLinks is how many connections a client keeps.
	maxLinks = 64
	// window is how many requests may await a reply, so that a target which stops
	// reading until its replies are read cannot deadlock with us.
	window = 128
)

// A Client keeps its connections because moving a keyspace takes a call for each
// key, and a connection for each would use up the machine's ports. The zero value
// is ready. It is not safe for concurrent use.
type Client struct {
	links map[Target]*link
}

// Send restores items on the target, and returns the keys that it accepted, even
// with an error. The timeout bounds each wait, not the whole call. The error is
// the first Refusal, or wraps one of this package's own.
func (c *Client) Send(ctx context.Context, to Target, timeout time.Duration, items []Item) (accepted []string, err error) {
	l, reused := c.links[to]
	delete(c.links, to)
	if !reused {
		if l, err = dial(ctx, to, timeout); err != nil {
			return nil, err
		}
	}
	requests := make([][]string, len(items))
	for i, item := range items {
		requests[i] = []string{"RESTORE", item.Key, strconv.FormatInt(item.TTL, 10), item.Payload}
		if item.Replace {
			requests[i] = append(requests[i], "REPLACE")
		}
	}
	replies, err := l.exchange(ctx, timeout, requests)
	if err == nil {
		c.keep(to, l)
	} else if l.Close(); reused && len(replies) == 0 && !errors.Is(err, os.ErrDeadlineExceeded) {
		return c.Send(ctx, to, timeout, items) // the target had hung up on an idle connection
	}
	for i, refusal := range replies {
		if refusal == nil {
			accepted = append(accepted, items[i].Key)
		}
	}
	return accepted, firstOf(append(replies, err))
}

func (c *Client) keep(to Target, l *link) {
	if len(c.links) == maxLinks {
		c.Close()
	}
	if c.links == nil {
		c.links = map[Target]*link{}
	}
	c.links[to] = l
}

// Close closes the client's connections.
func (c *Client) Close() {
	for _, l := range c.links {
		l.Close()
	}
	c.links = nil
}

func firstOf(errs []error) error {
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	return nil
}

// A link is a connection on which each read and write has the same time to finish.
type link struct {
	net.Conn
	timeout time.Duration
	in      *bufio.Reader
}

// dial returns a link that is signed in and has selected its database. No key is
// sent before that is certain, or it could land in the wrong one.
func dial(ctx context.Context, to Target, timeout time.Duration) (*link, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", to.Addr)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrConnect, err)
	}
	l := &link{Conn: conn}
	l.in = bufio.NewReader(l)
	var requests [][]string
	switch {
	case to.User != "":
		requests = append(requests, []string{"AUTH", to.User, to.Password})
	case to.Authenticate:
		requests = append(requests, []string{"AUTH", to.Password})
	}
	replies, err := l.exchange(ctx, timeout, append(requests, []string{"SELECT", strconv.FormatInt(to.DB, 10)}))
	if err = firstOf(append(replies, err)); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// exchange returns a Refusal or nil for each request that was answered.
func (l *link) exchange(ctx context.Context, timeout time.Duration, requests [][]string) (replies []error, err error) {
	defer context.AfterFunc(ctx, func() { l.Close() })()
	l.timeout = timeout
	var out []byte
	for batch := range slices.Chunk(requests, window) {
		out = out[:0]
		for _, args := range batch {
			out = resp.AppendRequest(out, args...)
		}
		if err := l.send(out); err != nil {
			return replies, fmt.Errorf("%w: %w", ErrWrite, err)
		}
		for range batch {
			switch reply, err := resp.ReadValue(l.in); {
			case err != nil:
				return replies, fmt.Errorf("%w: %w", ErrRead, err)
			case reply.Kind == resp.Error:
				replies = append(replies, Refusal(reply.Text))
			case reply.Kind == resp.Status && reply.Text == "OK":
				replies = append(replies, nil)
			default: // a key is deleted on the strength of this reply
				return replies, fmt.Errorf("%w: a reply is neither OK nor an error", ErrRead)
			}
		}
	}
	return replies, nil
}

func (l *link) send(b []byte) error {
	for part := range slices.Chunk(b, 64<<10) {
		if err := l.SetWriteDeadline(time.Now().Add(l.timeout)); err != nil {
			return err
		}
		if _, err := l.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func (l *link) Read(b []byte) (int, error) {
	if err := l.SetReadDeadline(time.Now().Add(l.timeout)); err != nil {
		return 0, err
	}
	return l.Conn.Read(b)
}
