//go:build !linux

package redis

import "os/exec"

// endWithParent has no counterpart here. An interrupt from the terminal still
// reaches the server.
func endWithParent(*exec.Cmd) {}

func shareOneCore(int) {}
