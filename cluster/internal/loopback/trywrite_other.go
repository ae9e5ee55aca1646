//go:build !unix

package loopback

import "net"

// nonBlockingWrite never finds room on these systems, so a goroutine makes every write.
func nonBlockingWrite(net.Conn) func([]byte) int { return func([]byte) int { return 0 } }
