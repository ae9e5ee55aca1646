//go:build unix

package loopback

import (
	"net"
	"syscall"
)

// nonBlockingWrite returns a function, for one goroutine at a time, that writes as many bytes as
// the socket has room for. A failure counts as no room: the blocking write that follows reports it.
func nonBlockingWrite(conn net.Conn) func([]byte) int {
	raw, err := conn.(syscall.Conn).SyscallConn()
	if err != nil {
		return func([]byte) int { return 0 }
	}
	// The callback and its variables are made once, so that a write allocates nothing.
	var data []byte
	var written int
	attempt := func(fd uintptr) (done bool) {
		written, _ = syscall.Write(int(fd), data)
		return true
	}
	return func(frame []byte) int {
		data, written = frame, 0
		_ = raw.Write(attempt)
		data = nil
		return max(written, 0)
	}
}
