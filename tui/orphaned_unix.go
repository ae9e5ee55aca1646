//go:build unix

package tui

import "golang.org/x/sys/unix"

// orphaned reports whether the process is in the first group of its session. A shell with job control
// gives each command a group of its own.
func orphaned() bool {
	session, err := unix.Getsid(0)
	group, groupErr := unix.Getpgid(0)
	return err != nil || groupErr != nil || session == group
}
