package redis

import (
	"os/exec"
	"syscall"
)

// endWithParent keeps a server from outliving a trial that is killed.
func endWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
