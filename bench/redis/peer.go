package redis

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/marrow/marrow/bench/harness"
)

// A Peer is a real server that Marrow is measured beside.
type Peer struct {
	Name string // as a contender
	// Flag and Variable each name the folder of its programs. Without them it is
	// looked for where .ci/run installs it, in .ci/servers/FLAG/bin.
	Flag, Variable string

	program string
}

// The peers. Redis7 is the redis-server on PATH.
var (
	Redis7 = Peer{Name: "Redis 7.0", program: "redis-server"}
	Redis8 = Peer{"Redis 8.8", "redis8", "MARROW_REDIS8", "redis-server"}
	Valkey = Peer{"Valkey 9.1", "valkey", "MARROW_VALKEY", "valkey-server"}

	Peers = []Peer{Redis8, Valkey, Redis7}
)

// Find returns the path of the peer's server, or else "" and what to do about it.
func (p Peer) Find() (path, advice string) {
	name, advice := p.program, p.program+" is not on PATH"
	if p.Variable != "" {
		dir := os.Getenv(p.Variable)
		if dir == "" {
			dir = filepath.Join("..", ".ci", "servers", p.Flag, "bin")
		}
		name = filepath.Join(dir, p.program)
		advice = "give the folder of its " + p.program + " with -" + p.Flag + " or " + p.Variable
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return "", advice
	}
	return path, ""
}

// Versions says which version each peer really is.
func Versions() string {
	var found []string
	for _, p := range Peers {
		version := "no " + p.Name
		if path, _ := p.Find(); path != "" {
			out, _ := exec.Command(path, "--version").Output()
			if m := regexp.MustCompile(`^(\w+) .*\bv=(\S+)`).FindSubmatch(out); m != nil {
				version = string(m[1]) + " " + string(m[2])
			}
		}
		found = append(found, version)
	}
	return strings.Join(found, ", ")
}

// Contenders returns each peer as a contender that does what run does, for at most
// so many rounds. Redis 7.0 has a number of its own.
func Contenders(rounds, roundsOf7 int, run func(*harness.Trial, Peer)) []harness.Contender {
	var all []harness.Contender
	for _, p := range Peers {
		c := harness.Contender{Name: p.Name, Run: func(t *harness.Trial) { run(t, p) }, MaxRounds: rounds}
		if p == Redis7 {
			c.MaxRounds = roundsOf7
		}
		all = append(all, c)
	}
	return all
}
