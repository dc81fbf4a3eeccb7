package workload

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net"
	"os/exec"
	"strconv"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/bench/store"
	"github.com/marrow/marrow/object/server"
)

func loopbackGroup() harness.Group {
	const name = "loopback"
	return harness.Group{
		Title: "Over loopback",
		About: "`redis-benchmark -P 16 -d 16 -r 1000000`, with its 50 connections, against a server that holds the million keys.\n" +
			"The time is the inverse of its requests a second. The client shares the machine's cores with the server.",
		Workloads: []harness.Workload{{Name: name, Rounds: 3, Contenders: []harness.Contender{
			{Name: store.Marrow, Run: serveMarrow}, {Name: redis.Name, Run: serveRedis},
		}}},
		Targets: []harness.Target{
			beside("SET, pipelined by 16", name, timeOf("SET"), redis.Name, 1.25),
			beside("GET, pipelined by 16", name, timeOf("GET"), redis.Name, 1.25),
		},
	}
}

const anyLoopbackPort = "127.0.0.1:0"

func serveMarrow(t *harness.Trial) {
	s := server.New(store.NewMarrow().Keyspace, server.Options{})
	defer s.Close()
	l := must(net.Listen("tcp", anyLoopbackPort))
	go func() { _ = s.Serve(l) }()
	drive(t, redis.NewClient(must(net.Dial("tcp", l.Addr().String()))), portOf(l))
}

func serveRedis(t *harness.Trial) {
	l := must(net.Listen("tcp", anyLoopbackPort))
	check(l.Close())
	drive(t, redis.Start(t, "--port", portOf(l)).Client, portOf(l))
}

func portOf(l net.Listener) string { return itoa(l.Addr().(*net.TCPAddr).Port) }

// drive fills a server through c, and then has redis-benchmark call its port.
// That stops at an error but reads no value, so the server's counts are checked.
func drive(t *harness.Trial, c *redis.Client, port string) {
	program := redis.Program(t, "redis-benchmark")
	// redis-benchmark's clock counts milliseconds, so it needs more than a few requests.
	keys, requests := t.N(million), max(t.N(million), 20_000)
	c.Pipeline(keys, set.calls(set.items(keys, 0)))
	for _, command := range []string{"SET", "GET"} {
		out := must(exec.Command(program, "-h", "127.0.0.1", "-p", port, "-t", command, "--csv",
			"-P", "16", "-d", "16", "-r", itoa(keys), "-n", itoa(requests)).Output())
		rows := must(csv.NewReader(bytes.NewReader(out)).ReadAll())
		perSecond := must(strconv.ParseFloat(rows[len(rows)-1][1], 64))
		t.Report(command, harness.NsPerOp, 1e9/perSecond)
	}
	hits, misses, size := c.Info("stats", "keyspace_hits"), c.Info("stats", "keyspace_misses"), c.Do("DBSIZE").Int
	if hits < float64(requests) || misses > 0 || size != int64(keys) {
		panic(fmt.Sprintf("%.0f hits and %.0f misses in %d GETs, and %d keys of %d", hits, misses, requests, size, keys))
	}
}
