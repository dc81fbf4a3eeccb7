package harness

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
)

// A Machine is what figures depend on, other than the code.
type Machine struct {
	CPU      string
	Cores    int
	OS, Arch string
	Go       string
	Servers  string // the versions of Redis and Valkey
	Settings string // of Go's runtime, from the environment
}

// ThisMachine describes the machine that the program runs on.
func ThisMachine(servers string) Machine {
	cpuinfo, _ := os.ReadFile("/proc/cpuinfo")
	var settings []string
	for _, name := range []string{"GOGC", "GOMEMLIMIT", "GODEBUG"} {
		if value := os.Getenv(name); value != "" {
			settings = append(settings, name+"="+value)
		}
	}
	return Machine{
		CPU:      cmp.Or(submatch(`model name\s*: (.*)`, cpuinfo), "unknown processor"),
		Cores:    runtime.GOMAXPROCS(0),
		OS:       runtime.GOOS,
		Arch:     runtime.GOARCH,
		Go:       runtime.Version(),
		Servers:  servers,
		Settings: cmp.Or(strings.Join(settings, " "), "default settings"),
	}
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %d cores, %s/%s; %s with %s; %s", m.CPU, m.Cores, m.OS, m.Arch, m.Go, m.Settings, m.Servers)
}

func submatch(pattern string, text []byte) string {
	if m := regexp.MustCompile(pattern).FindSubmatch(text); m != nil {
		return string(m[1])
	}
	return ""
}
