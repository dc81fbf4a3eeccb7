package command

import (
	"context"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
)

// A migrationSource is a session that holds the keys a, b and c.
type migrationSource struct {
	*Session
	t    *testing.T
	ks   *object.Keyspace
	port string // of the target, on loopback
}

func newMigrationSource(t *testing.T, options Options, port string) migrationSource {
	ks, err := object.NewKeyspace(object.WithClock(func() time.Time { return time.Unix(1_800_000_000, 0) }))
	require.NoError(t, err)
	s := migrationSource{NewEngine(ks, options).NewSession(), t, ks, port}
	t.Cleanup(func() { s.Close(); ks.Close() })
	s.Do(t.Context(), "SET", "a", "1", "EX", "1000")
	s.Do(t.Context(), "RPUSH", "b", "x", "y")
	s.Do(t.Context(), "SET", "c", "3")
	return s
}

// migrate takes what follows the port, with _ for an empty argument.
func (s migrationSource) migrate(line string) string {
	args := []string{"MIGRATE", "127.0.0.1", s.port}
	for arg := range strings.FieldsSeq(line) {
		args = append(args, strings.TrimPrefix(arg, "_"))
	}
	return s.Do(s.t.Context(), args...).Text
}

func (s migrationSource) assertHolds(keys ...string) {
	s.t.Helper()
	present, err := s.ks.Keys("*")
	require.NoError(s.t, err)
	assert.ElementsMatch(s.t, keys, present)
}

// fakeTarget has serve deal with each connection, and returns the port.
func fakeTarget(t *testing.T, serve func(net.Conn)) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { l.Close() })
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			serve(conn)
			conn.Close()
		}
	}()
	return strconv.Itoa(l.Addr().(*net.TCPAddr).Port)
}

func TestMigrateIsOffByDefault(t *testing.T) {
	s := newMigrationSource(t, Options{}, fakeTarget(t, func(net.Conn) { t.Error("it connected") }))
	assert.Contains(t, s.migrate("a 0 1000"), "--allow-migrate")
	s.assertHolds("a", "b", "c")
}

func TestMigrateMovesKeysToRedis(t *testing.T) {
	target := redistest.Start(t)
	redis := target.Client(t)
	s := newMigrationSource(t, Options{AllowMigrate: true}, target.Port)

	assert.Equal(t, "NOKEY", s.migrate("nothing 2 60000"))
	assert.Equal(t, "OK", s.migrate("a 2 60000 COPY"))
	s.assertHolds("a", "b", "c")
	redis.Must("SELECT", "2")
	assert.InDelta(t, 1000, redis.Must("TTL", "a").Int, 100)

	assert.Equal(t, "ERR Target instance replied with error: BUSYKEY Target key name already exists.", s.migrate("_ 2 60000 KEYS a b b nothing"))
	s.assertHolds("a", "c")
	assert.Equal(t, []string{"x", "y"}, redis.Must("LRANGE", "b", "0", "-1").Strings())
	assert.EqualValues(t, -1, redis.Must("TTL", "b").Int)

	assert.Contains(t, redis.Must("INFO", "stats").Text, "total_connections_received:2\r", "one connection serves every call")
	redis.Must("CLIENT", "KILL", "TYPE", "normal")
	assert.Equal(t, "OK", s.migrate("a 2 60000 REPLACE"))

	assert.Contains(t, s.migrate("c 99 60000"), "DB index is out of range")
	s.assertHolds("c")
	s.Do(t.Context(), "MULTI")
	assert.Equal(t, "QUEUED", s.migrate("_ 2 60000 KEYS c"))
	assert.Equal(t, "OK", s.Do(t.Context(), "EXEC").Elems[0].Text)
	s.assertHolds()
	assert.EqualValues(t, 3, redis.Must("DBSIZE").Int)
}

func TestMigrateSignsIn(t *testing.T) {
	s := newMigrationSource(t, Options{AllowMigrate: true}, redistest.Start(t, "--requirepass", "keys").Port)
	assert.Contains(t, s.migrate("a 0 60000"), "NOAUTH")
	assert.Contains(t, s.migrate("a 0 60000 AUTH wrong"), "WRONGPASS")
	assert.Equal(t, "OK", s.migrate("a 0 60000 AUTH keys"))
	assert.Equal(t, "OK", s.migrate("_ 0 60000 AUTH2 default keys KEYS b"))
	s.assertHolds("c")
	assert.Equal(t, []string{"b"}, Keys("MIGRATE", "h", "1", "", "0", "0", "AUTH", "keys", "KEYS", "b"))
}

func TestMigrateKeepsKeysThatWereNotAccepted(t *testing.T) {
	answer := func(replies string) func(net.Conn) {
		return func(conn net.Conn) {
			_, _ = io.WriteString(conn, replies)
			_, _ = io.Copy(io.Discard, conn)
		}
	}
	for name, test := range map[string]struct {
		serve   func(net.Conn)
		timeout string
		left    []string
	}{
		"hangs up":        {func(net.Conn) {}, "60000", []string{"a", "b", "c"}},
		"is silent":       {answer(""), "20", []string{"a", "b", "c"}},
		"talks nonsense":  {answer("+OK\r\n:1\r\n"), "60000", []string{"a", "b", "c"}},
		"fails after one": {answer("+OK\r\n+OK\r\n?\r\n"), "60000", []string{"b", "c"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newMigrationSource(t, Options{AllowMigrate: true}, fakeTarget(t, test.serve))
			assert.Regexp(t, "^IOERR ", s.migrate("_ 0 "+test.timeout+" KEYS a b"))
			s.assertHolds(test.left...)
		})
	}
}

func TestMigrateEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	port := fakeTarget(t, func(conn net.Conn) {
		cancel()
		_, _ = io.Copy(io.Discard, conn)
	})
	s := newMigrationSource(t, Options{AllowMigrate: true}, port)
	assert.Regexp(t, "^IOERR ", s.Do(ctx, "MIGRATE", "127.0.0.1", port, "a", "0", "9223372036854775807").Text)
	s.assertHolds("a", "b", "c")
}
