package server_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/object/server"
)

func TestCLIENTUNBLOCK(t *testing.T) {
	for reason, want := range map[string]string{
		"": "*nil", "TIMEOUT": "*nil", "error": "-UNBLOCKED client unblocked via CLIENT UNBLOCK",
	} {
		withServer(t, server.Options{}, func(f fixture) {
			waiter, id := f.blocked("BZPOPMIN k 0")
			waiter.send("PING")
			other := f.connect()
			other.expect("CLIENT UNBLOCK "+id+" "+reason, ":1")
			waiter.hears(want, "+PONG")
			other.expect("CLIENT UNBLOCK "+id, ":0")
			other.expect("CLIENT UNBLOCK 99", ":0")
			other.expect("ZADD k 1 a", ":1")
			waiter.expect("BZPOPMIN k 0", `*["k" "a" "1"]`)
		})
	}
}

func TestCLIENTKILL(t *testing.T) {
	// The clients are 1, the killer; 2, idle; 3, blocked; and 4, subscribed.
	for _, tc := range []struct{ filter, reply, victims string }{
		{"ID 2", ":1", "2"},
		{"ID 3", ":1", "3"},
		{"ID 1", ":0", ""},
		{"ID 1 SKIPME no", ":1", "1"},
		{"TYPE pubsub", ":1", "4"},
		{"TYPE normal", ":2", "23"},
		{"TYPE pubsub ID 2", ":0", ""},
		{"TYPE replica", ":0", ""},
		{"USER default", ":3", "234"},
		{"ADDR memory:2", ":1", "2"},
		{"LADDR memory:0 SKIPME no", ":4", "1234"},
		{"memory:4", "+OK", "4"},
		{"memory:9", "-ERR No such client", ""},
		{"ID 2 USER nobody", "-ERR No such user 'nobody'", ""},
	} {
		withServer(t, server.Options{}, func(f fixture) {
			clients := map[string]client{}
			for _, line := range []string{"PING", "PING", "BZPOPMIN k 0", "SUBSCRIBE news"} {
				c, id := f.blocked(line)
				if clients[id] = c; id != "3" {
					c.Receive()
				}
			}
			clients["1"].expect("CLIENT KILL "+tc.filter, tc.reply)
			synctest.Wait()
			other := f.connect()
			for id, c := range clients {
				killed := strings.Contains(tc.victims, id)
				assert.Equal(f, killed, other.Must("CLIENT", "LIST", "ID", id).Text == "", "client %s after %s", id, tc.filter)
				if killed {
					c.isDropped()
				}
			}
		})
	}
}

func TestCLIENTREPLY(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		c.Write([]byte("CLIENT REPLY OFF\nINCR n\nNOTHING\nBZPOPMIN k 1\nCLIENT REPLY ON\nCLIENT REPLY SKIP\nINCR n\nINCR n\n"))
		c.hears("+OK", ":3")
		c.Write([]byte("CLIENT REPLY OFF\nSUBSCRIBE news\nRESET\nMULTI\nCLIENT REPLY OFF\nEXEC\n"))
		c.hears(`*["subscribe" "news" :1]`, "+RESET", "+OK", "+QUEUED", "*[-ERR CLIENT REPLY is not allowed inside a transaction]")
	})
}

func TestCLIENTLIST(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		c := f.connect()
		for _, line := range []string{"CLIENT SETNAME ann", "CLIENT SETINFO lib-name go", "CLIENT SETINFO LIB-VER 9", "SELECT 3"} {
			c.expect(line, "+OK")
		}
		c.expect("BZPOPMIN k 2", "*nil")
		assert.Equal(f, "id=1 addr=memory:1 laddr=memory:0 name=ann age=2 idle=0 flags=N db=3 sub=0 psub=0 ssub=0 multi=-1 "+
			"cmd=client|info user=default resp=2 lib-name=go lib-ver=9\n", c.Must("CLIENT", "INFO").Text)
		c.expect("MULTI", "+OK")
		c.expect("PING", "+QUEUED")
		f.blocked("BZPOPMIN k 0")
		f.blocked("PSUBSCRIBE a b")

		other := f.connect()
		assert.Regexp(f, "^id=1 .* flags=x .* multi=1 .*\nid=2 .* flags=b .* cmd=bzpopmin .*\nid=3 .* flags=P .* psub=2 .*\nid=4 .*\n$", other.Must("CLIENT", "LIST").Text)
		assert.Regexp(f, "^id=3 .*\n$", other.Must("CLIENT", "LIST", "TYPE", "pubsub").Text)
	})
}

func TestAClientThatLeavesTakesItsStateWithIt(t *testing.T) {
	withServer(t, server.Options{}, func(f fixture) {
		queuer, subscriber, other := f.connect(), f.connect(), f.connect()
		queuer.Write([]byte("WATCH k\nMULTI\nSET k v\n"))
		queuer.hears("+OK", "+OK", "+QUEUED")
		subscriber.expect("SUBSCRIBE news", `*["subscribe" "news" :1]`)
		queuer.Close()
		subscriber.Close()
		synctest.Wait()
		other.expect("EXISTS k", ":0")
		other.expect("PUBLISH news x", ":0")
		assert.Equal(f, "1", other.info("connected_clients"))
	})
}
