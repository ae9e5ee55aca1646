//go:build !unix

package tui

func orphaned() bool { return true }
