package server

import "github.com/marrow/marrow/object"

// TB is the part of testing.TB that [StartTest] uses. Naming it here keeps
// package testing out of programs.
type TB interface {
	Helper()
	Cleanup(func())
	Fatal(args ...any)
}

// A TestServer is a server and a keyspace that last as long as one test.
type TestServer struct {
	_ struct{}

	*Server

	// Keyspace holds the data, for the test to prepare or examine directly.
	Keyspace *object.Keyspace

	// Addr is the loopback host and port on which the server listens.
	Addr string
}

// StartTest serves a new keyspace with the given options on a free loopback
// port, and closes both when the test ends:
//
//	client := redis.NewClient(&redis.Options{Addr: server.StartTest(t).Addr})
//
// Inside testing/synctest, where a socket would stop the clock from moving,
// use [New] and [Server.Dial] instead. A bad option, or having no port, fails
// the test.
func StartTest(t TB, options ...object.Option) *TestServer {
	t.Helper()
	return StartTestWith(t, Options{}, options...)
}

// StartTestWith is [StartTest] with options for the server too, such as a
// password or a dialect.
func StartTestWith(t TB, serverOptions Options, options ...object.Option) *TestServer {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ks, err := object.NewKeyspace(options...)
	must(err)
	t.Cleanup(func() { must(ks.Close()) })

	s := New(ks, serverOptions)
	l, err := s.Listen("127.0.0.1:0")
	must(err)
	served := make(chan struct{})
	go func() {
		defer close(served)
		_ = s.Serve(l) // a failure shows in the test's own calls
	}()
	t.Cleanup(func() {
		s.Close()
		<-served
	})
	return &TestServer{Server: s, Keyspace: ks, Addr: l.Addr().String()}
}
