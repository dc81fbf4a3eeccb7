package server_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/object/server"
)

const (
	noAuth    = "-NOAUTH Authentication required."
	wrongPass = "-WRONGPASS invalid username-password pair or user is disabled."
)

var locked = server.Options{Password: "secret"}

func TestOnlyTheWholePasswordLetsAClientIn(t *testing.T) {
	withServer(t, locked, func(f fixture) {
		c := f.connect()
		for _, line := range []string{"AUTH secre", "AUTH secrets", "AUTH SECRET", "AUTH other secret", "HELLO 3 AUTH default x"} {
			c.expect(line, wrongPass)
			c.expect("GET k", noAuth)
		}
		assert.Equal(f, wrongPass, c.Do("AUTH", "").String())
		c.expect("AUTH secret", "+OK")
		c.expect("GET k", "$nil")
		f.connect().expect("GET k", noAuth)

		c.expect("AUTH wrong", wrongPass)
		c.expect("GET k", "$nil") // as in Redis, a failed AUTH logs nobody out
		c.expect("RESET", "+RESET")
		c.expect("GET k", noAuth)

		assert.Equal(f, resp.Map, c.Do("HELLO", "3", "AUTH", "default", "secret", "SETNAME", "ann").Kind)
		c.expect("CLIENT GETNAME", `"ann"`)
	})
}

func TestNoCommandRunsBeforeAUTH(t *testing.T) {
	withServer(t, locked, func(f fixture) {
		c := f.connect()
		for _, info := range command.Commands() {
			if info.Name == "RESET" || info.Name == "QUIT" {
				continue
			}
			for args := strings.Fields(info.Name); len(args) <= 10; args = append(args, "1") {
				assert.Equal(f, resp.Error, c.Do(args...).Kind, args)
			}
		}
		stats, err := f.keyspace.Stats()
		assert.NoError(f, err)
		assert.Zero(f, stats.Changes+stats.Hits+stats.Misses)
	})
}

func TestOnlyTinyRequestsAreReadBeforeAUTH(t *testing.T) {
	const kib16 = 16 << 10
	fourBig := "*10\r\n" + strings.Repeat("$16000\r\n"+strings.Repeat("x", 16000)+"\r\n", 4) + "$16000\r\n"
	for request, reason := range map[string]string{
		"*11\r\n":                             "unauthenticated multibulk length",
		"a b c d e f g h i j k\r\n":           "unauthenticated multibulk length",
		"*1\r\n$16385\r\n":                    "unauthenticated bulk length",
		strings.Repeat("x", kib16+1) + "\r\n": "unauthenticated bulk length",
		fourBig:                               "request is larger than client-query-buffer-limit",
	} {
		withServer(t, locked, func(f fixture) {
			c := f.connect()
			c.Write([]byte(request))
			c.hears("-ERR Protocol error: " + reason)
			c.isDropped()
		})
	}
}

func TestTheLimitsLiftInThePipelineThatHoldsAUTH(t *testing.T) {
	withServer(t, locked, func(f fixture) {
		replies := f.connect().Pipeline([]string{"AUTH", "secret"}, []string{"APPEND", "k", strings.Repeat("x", 100_000)})
		assert.Equal(f, ":100000", replies[1].String())
	})
}

func TestAGuestThatNeverReadsIsDropped(t *testing.T) {
	withServer(t, locked, func(f fixture) {
		conn, err := f.Dial(f.Context(), "", "")
		assert.NoError(f, err)
		n, err := conn.Write([]byte(strings.Repeat("PING\r\n", 1<<20)))
		assert.Error(f, err)
		assert.Less(f, n, 1<<20)
	})
}
