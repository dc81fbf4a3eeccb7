package redis

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// endWithParent keeps a server from outliving a trial that is killed.
func endWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}

// shareOneCore moves this process and the server's main thread to the same core.
// They take turns anyway, and where two cores are threads of one, waiting on the
// other can add half to Redis's time for a short command.
func shareOneCore(server int) {
	var allowed, one unix.CPUSet
	check(unix.SchedGetaffinity(server, &allowed))
	core := 0
	for !allowed.IsSet(core) {
		core++
	}
	one.Set(core)
	check(unix.SchedSetaffinity(server, &one))
	threads, err := os.ReadDir("/proc/self/task")
	check(err)
	for _, thread := range threads {
		id, err := strconv.Atoi(thread.Name())
		check(err)
		_ = unix.SchedSetaffinity(id, &one) // it may have ended
	}
}
