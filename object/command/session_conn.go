package command

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/marrow/marrow/internal/wire/readahead"
	"github.com/marrow/marrow/internal/wire/resp"
)

// flushAt is how many bytes of replies are worth sending in mid-pipeline.
const flushAt = 64 << 10

// farewell is how long a client that is being dropped has to take the reason.
// One that was never admitted counts against no limit, so it must not linger.
const farewell = 10 * time.Second

// guestLimits leave room for HELLO with a password and a name, and no more.
var guestLimits = resp.Limits{Args: 10, Bulk: 16 << 10, Request: resp.MaxLine, Unauthenticated: true}

var (
	errTooManyClients = errors.New("max number of clients reached")
	errHTTP           = errors.New("the client speaks HTTP")
	errShutdown       = errors.New("the server is shutting down")
)

// ServeConn answers the requests on conn until the client leaves, breaks the
// protocol or is killed, and then closes conn. When ctx ends it answers what it
// has already read, interrupts any wait, and returns. The error is nil for an
// orderly end, and otherwise says why the connection was dropped.
//
// It trusts whoever can reach conn. Package server adds listeners, and the
// rule that one beyond loopback needs a password.
func (e *Engine) ServeConn(ctx context.Context, conn net.Conn) error {
	s := e.newSession()
	s.authenticated.Store(e.options.Password == "")
	waits, interrupt := context.WithCancelCause(context.WithoutCancel(ctx))
	defer interrupt(nil)
	s.ctx = waits
	s.conn = readahead.New(conn, func() int { return s.limits().Request }, func(err error) {
		interrupt(err)
		if errors.Is(err, readahead.ErrBacklog) {
			conn.Close() // a write is stuck, and the client is not going to read it
		}
	})
	defer s.forwarders.Wait()
	defer s.conn.Close()
	defer context.AfterFunc(ctx, func() {
		interrupt(errShutdown)
		_ = conn.SetReadDeadline(time.Unix(1, 0)) // fails only if conn is closed already
	})()

	s.turn.Lock()
	defer s.turn.Unlock()
	s.publish(nil)
	if !e.admit(s) {
		return s.drop(errTooManyClients)
	}
	defer s.release()
	if err := s.serve(); !errors.Is(err, io.EOF) && ctx.Err() == nil && !s.killed.Load() {
		return err
	}
	return nil
}

func (s *Session) serve() error {
	requests := resp.NewRequestReader(connInput{s})
	for !s.Closed() {
		limits := s.limits()
		args, err := requests.Read(&limits)
		if err != nil {
			return s.readFailed(err)
		}
		// A web page can make a browser post commands to loopback, but not
		// without these lines before them.
		if equalFold(args[0], "POST") || equalFold(args[0], "Host:") {
			return errHTTP
		}
		s.dispatch(args)
		if s.out.Len() >= flushAt {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	return s.flush()
}

func (s *Session) readFailed(err error) error {
	if _, ok := errors.AsType[resp.ProtocolError](err); ok {
		return s.drop(err)
	}
	return err
}

// drop tells the client why its connection is about to be closed.
func (s *Session) drop(reason error) error {
	_ = s.conn.SetDeadline(time.Now().Add(farewell)) // if it is closed, so will the flush fail
	s.writeError("ERR " + reason.Error())
	return errors.Join(reason, s.flush())
}

func (s *Session) limits() resp.Limits {
	if !s.authenticated.Load() {
		return guestLimits
	}
	return resp.Limits{Args: maxArguments, Bulk: int(s.engine.maxBulk.Load()), Request: int(s.engine.maxRequest.Load())}
}

// connInput is a session's connection as the request reader sees it. The reader
// asks for bytes only when it has run out of requests, so a whole pipeline is
// answered with one write.
type connInput struct{ *Session }

func (in connInput) Read(p []byte) (int, error) {
	if err := in.flush(); err != nil {
		return 0, err
	}
	in.turn.Unlock()
	defer in.turn.Lock()
	n, err := in.conn.Read(p)
	in.engine.stats.bytesIn.Add(int64(n))
	return n, err
}

// flush sends the replies so far. What the client learns from them, CLIENT LIST
// must already show.
func (s *Session) flush() error {
	s.publish(nil)
	return s.send()
}

func (s *Session) send() error {
	if s.out.Len() == 0 {
		return nil
	}
	defer s.out.Reset()
	n, err := s.conn.Write(s.out.Bytes())
	s.engine.stats.bytesOut.Add(int64(n))
	return err
}
