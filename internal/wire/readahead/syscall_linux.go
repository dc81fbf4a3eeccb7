//go:build (amd64 || arm64) && !race

package readahead

// An ordinary system call tells Go's scheduler that it may block. That wakes the
// runtime's monitor thread, which then looks every 20 µs for a processor to hand to
// another thread. A socket's reads and writes never block, and on a small machine
// all that waking costs a third of a server's throughput. So most of them are raw
// calls, of which the scheduler is not told.
//
// The monitor also preempts a goroutine that runs for long. When the program is idle
// it sleeps until the next timer or ordinary call, so with raw calls alone it could
// sleep through a long command. They are therefore made only under a lease: a timer
// that is pending, and was set before an ordinary call woke the monitor.
//
// The race detector learns from ordinary calls that a write comes before the read
// of it, so its builds make no raw ones.

import (
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

const (
	// leaseTime is as long as a goroutine may run before it is due for preemption.
	leaseTime = 10 * time.Millisecond
	// maxRaw keeps a raw call short, since a garbage collection waits for it.
	maxRaw = 64 << 10
)

// A lease says whether raw calls may be made. The zero value has run out.
type lease struct{ running atomic.Bool }

var rawCalls lease // the process has one monitor

// holds reports whether the lease is running. If not it begins another, and the
// caller must make an ordinary call.
func (l *lease) holds() bool {
	if l.running.Load() {
		return true
	}
	if l.running.CompareAndSwap(false, true) {
		time.AfterFunc(leaseTime, func() { l.running.Store(false) })
	}
	return false
}

func sysRead(fd int, p []byte) (int, error) {
	if len(p) > maxRaw || !rawCalls.holds() {
		return syscall.Read(fd, p)
	}
	return rawCall(syscall.SYS_RECVFROM, fd, p)
}

func sysWrite(fd int, p []byte) (int, error) {
	if len(p) > maxRaw || !rawCalls.holds() {
		return syscall.Write(fd, p)
	}
	return rawCall(syscall.SYS_SENDTO, fd, p)
}

// rawCall is recvfrom or sendto with no address, which skip what read and write do for files.
func rawCall(number uintptr, fd int, p []byte) (int, error) {
	n, _, errno := syscall.RawSyscall6(number, uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), 0, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
