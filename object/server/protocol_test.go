package server_test

import (
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/object/server"
)

func TestInlineCommands(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		c.Write([]byte("ping\n\r\n  \r\n*0\r\nSET k \"a b\\x21\"\r\n*2\r\n$3\r\nGET\r\n$1\r\nk\r\necho 'it\\'s'\n"))
		c.hears("+PONG", "+OK", `"a b!"`, `"it's"`)
	})
}

func TestARequestMayArriveAByteAtATime(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		for _, b := range resp.AppendRequest(nil, "ECHO", "a\r\nb") {
			c.Write([]byte{b})
			synctest.Wait()
		}
		c.hears(`"a\r\nb"`)
	})
}

// Both directions fill up long before the client begins to read.
func TestAPipelineLongerThanTheBuffers(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		var commands [][]string
		for i := range 3000 {
			commands = append(commands, []string{"ECHO", strings.Repeat(strconv.Itoa(i), 200)})
		}
		for i, reply := range f.connect().Pipeline(commands...) {
			require.Equal(f, commands[i][1], reply.Text)
		}
	})
}

func TestRESP3(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		c.expect("HELLO 4", "-NOPROTO unsupported protocol version")
		c.expect("HELLO 3", `%["server" "redis" "version" "7.0.15" "proto" :3 "id" :1 "mode" "standalone" "role" "master" "modules" *[]]`)
		c.expect("GET k", "_")
		c.expect("ZINCRBY z 1.5 a", ",1.5")
		c.expect("SUBSCRIBE news", `>["subscribe" "news" :1]`)
		c.expect("HGETALL h", "%[]")

		c.send("BZPOPMIN jobs 0")
		synctest.Wait()
		f.connect().expect("PUBLISH news hello", ":1")
		c.hears(`>["message" "news" "hello"]`) // while it is blocked
		f.connect().expect("ZADD jobs 1 a", ":1")
		c.hears(`*["jobs" "a" ,1]`)
	})
}

func TestAProtocolErrorClosesOnlyThatConnection(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		other := f.connect()
		for request, reason := range map[string]string{
			"*x\r\n":              "invalid multibulk length",
			"*1\n":                "invalid multibulk length",
			"*1\r\n$4\n":          "invalid bulk length",
			"*1\r\n$-1\r\n":       "invalid bulk length",
			"*1\r\n\r\n":          "expected '$', got ' '",
			"*1\r\n$1\r\nabc\r\n": "bulk string is longer than its declared length",
			"GET \"k\r\n":         "unbalanced quotes in request",
		} {
			c := f.connect()
			c.Write([]byte("PING\r\n" + request + "SET after 1\r\n"))
			c.hears("+PONG", "-ERR Protocol error: "+reason)
			c.isDropped()
			other.expect("DBSIZE", ":0")
		}
	})
}

func TestAnHTTPRequestRunsNothingInItsBody(t *testing.T) {
	for _, method := range []string{http.MethodPost, http.MethodGet, http.MethodPut, http.MethodOptions} {
		withServer(t, server.Options{}, func(f fixture) {
			c := f.connect()
			c.Write([]byte(method + " / HTTP/1.1\r\nhost: localhost\r\nContent-Length: 9\r\n\r\nSET k v\r\n"))
			c.isDropped()
			f.connect().expect("DBSIZE", ":0")
		})
	}
}

// Every command is sent text that would pass for a reply, in every position. If
// any of it broke out, the marker that follows would not be the next reply.
func TestLineBreaksInUsersTextNeverBreakAReply(t *testing.T) {
	const text = "a\r\n+injected\r\n\n\r"
	withServer(t, server.Options{}, func(f fixture) {
		for _, info := range command.Commands() {
			if info.Name == "QUIT" || strings.HasSuffix(info.Name, "SUBSCRIBE") {
				continue
			}
			c := f.connect()
			for args := append(strings.Fields(info.Name), text); len(args) < 9; args = append(args, text) {
				replies := c.Pipeline(args, []string{"ECHO", "marker"})
				require.Equal(f, "marker", replies[1].Text, "%q", args)
				if replies[0].Kind != resp.Bulk {
					require.NotContains(f, replies[0].Text, "\r", "%q", args)
				}
			}
			c.Close()
		}
		c := f.connect()
		assert.Equal(f, "-ERR unknown command 'a  +injected    ', with args beginning with: 'a  +injected    ' ", c.Do(text, text).String())
		assert.Equal(f, []string{"subscribe", text, ""}, c.Do("SUBSCRIBE", text).Strings())
		assert.NotContains(f, f.connect().Must("CLIENT", "LIST").Text, "injected")
		assert.NotContains(f, f.connect().Must("INFO", "all").Text, "injected")
	})
}

func TestQUITDropsTheRestOfItsPipeline(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		c.Write([]byte("QUIT\r\nSET k v\r\n"))
		c.hears("+OK")
		c.isDropped()
		f.connect().expect("DBSIZE", ":0")
	})
}

// Whatever bytes come, the server answers in whole replies and then hangs up.
func FuzzConnection(f *testing.F) {
	f.Add([]byte("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nv\r\nGET k\n"), false)
	f.Add([]byte("HELLO 3\nMULTI\nSUBSCRIBE a b\nPUBLISH a x\nEXEC\nUNSUBSCRIBE\nRESET\n"), false)
	f.Add([]byte("CLIENT REPLY SKIP\nBZPOPMIN z 1\nCLIENT KILL SKIPME no\n"), false)
	f.Add([]byte("AUTH secret\nWATCH k\nRESET\n*11\r\n"), true)
	f.Fuzz(func(t *testing.T, stream []byte, hasPassword bool) {
		options := server.Options{MaxReply: mib}
		if hasPassword {
			options.Password = "secret"
		}
		withServer(t, options, func(f fixture) {
			require.NoError(f, f.keyspace.SetMaxMemory(4*mib, object.NoEviction))
			c := f.connect()
			c.Write(stream[:min(len(stream), 4096)])
			for {
				// A timeout means that the server is waiting, for input or in a command.
				if _, err := c.TryReceive(); err != nil {
					require.NotErrorIs(f, err, io.ErrUnexpectedEOF)
					require.NotErrorAs(f, err, new(resp.ProtocolError))
					return
				}
			}
		})
	})
}
