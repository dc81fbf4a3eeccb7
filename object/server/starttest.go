package server

import (
	"slices"
	"sync"

	"github.com/marrow/marrow/object"
)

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

	rig *testRig
}

// A testRig is what a TestServer needs to move its clock and to start again.
type testRig struct {
	options Options
	clock   testClock
	serving sync.WaitGroup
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
	newKeyspace := func(options ...object.Option) *object.Keyspace {
		t.Helper()
		ks, err := object.NewKeyspace(options...)
		must(err)
		t.Cleanup(func() { must(ks.Close()) })
		return ks
	}
	// The options may name a clock, which only a keyspace can read. One that stays
	// empty does so for the test's clock, which is laid over it.
	rig := &testRig{options: serverOptions, clock: testClock{base: newKeyspace(options...).Now}}
	ks := newKeyspace(append(slices.Clip(options), object.WithClock(rig.clock.now))...)

	s := &TestServer{Server: New(ks, serverOptions), Keyspace: ks, rig: rig}
	t.Cleanup(s.stopServing)
	var err error
	s.Addr, err = s.serveAt("127.0.0.1:0")
	must(err)
	return s
}

// serveAt returns the address on which it listens.
func (s *TestServer) serveAt(addr string) (string, error) {
	l, err := s.Listen(addr)
	if err != nil {
		return "", err
	}
	s.rig.serving.Go(func() { _ = s.Serve(l) }) // a failure shows in the test's own calls
	return l.Addr().String(), nil
}

func (s *TestServer) stopServing() {
	s.Close()
	s.rig.serving.Wait()
}

// Restart closes the server, unless the test has, and starts it again at the same
// address. The keyspace stays, with its data, clock and settings. What a real
// restart loses goes: connections, loaded scripts, the counters of commands, the
// limits on clients and the effect of SetError. It fails only if another program
// has taken the port meanwhile.
func (s *TestServer) Restart() error {
	s.stopServing()
	s.open(s.Keyspace, s.rig.options)
	_, err := s.serveAt(s.Addr)
	return err
}

// SetError makes every command from now on fail with text, which should begin
// with a code, as in "LOADING Redis is loading the dataset in memory". An empty
// text undoes it. Typed calls on the keyspace go on working.
func (s *TestServer) SetError(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.engine.SetError(text)
}
